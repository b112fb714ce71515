! Linearly implicit Euler with one extrapolation and fixed steps, for all three types of problem.
! With one Newton iteration a step, a wrong matrix shows in the result.
subroutine solve(neqn, t, tend, y, yprime, h0, hmax, rtol, atol, itype, ind, &
                 mljac, mujac, mlmas, mumas, feval, jeval, meval, accept, reject, countlu, &
                 work, idid)
  implicit none
  integer :: neqn, itype, ind(neqn), mljac, mujac, mlmas, mumas, idid
  real(8) :: t, tend, y(neqn), yprime(neqn), h0, hmax, rtol(neqn), atol(neqn), work(*)
  external :: feval, jeval, meval, accept, reject, countlu
  real(8) :: whole(neqn), halves(neqn), h, rpar(1)
  integer :: left, ierr, ipar(1)

  do left = nint((tend - t)/h0), 1, -1
    h = (tend - t)/left
    whole = y
    halves = y
    call euler(t + h, h, whole)
    call euler(t + h/2, h/2, halves)
    call euler(t + h, h/2, halves)
    t = t + h
    call accept(t, 2*halves - whole)
    y = 2*halves - whole
  end do

contains

  subroutine euler(s, h, z)
    real(8) :: s, h, z(neqn), r(neqn), stored(neqn, neqn), a(neqn, neqn), m(neqn, neqn)
    integer :: i, j
    z = z + h*yprime
    call feval(neqn, s, z, yprime, r, ierr, rpar, ipar)
    call meval(neqn, neqn, s, z, yprime, stored, ierr, rpar, ipar)
    m = unpacked(stored, mlmas, mumas)
    call jeval(neqn, neqn, s, z, yprime, stored, ierr, rpar, ipar)
    if (itype /= 2) then
      m = -m
      r = r + matmul(m, yprime)
    end if
    a = unpacked(stored, mljac, mujac) + m/h
    call countlu
    do j = 1, neqn
      do i = 1, neqn
        if (i == j) cycle
        r(i) = r(i) - a(i, j)/a(j, j)*r(j)
        a(i, :) = a(i, :) - a(i, j)/a(j, j)*a(j, :)
      end do
    end do
    r = r/[(a(i, i), i = 1, neqn)]
    z = z - r
    yprime = yprime - r/h
  end subroutine

  function unpacked(stored, lower, upper) result(a)
    real(8) :: stored(neqn, neqn), a(neqn, neqn)
    integer :: lower, upper, i, j
    a = stored
    if (lower == neqn) return
    a = 0
    do j = 1, neqn
      do i = max(1, j - upper), min(neqn, j + lower)
        a(i, j) = stored(i - j + upper + 1, j)
      end do
    end do
  end function
end subroutine
