c     The Bogacki-Shampine pair of orders 3 and 2 (solver)
c
c     An explicit method with step control, for ODEs that are not stiff.
c     The service calls solve once for each smooth interval. It must
c     advance t to tend, and y with it. The manual's page on solvers in
c     Fortran describes every argument.
      subroutine solve(neqn, t, tend, y, yprime, h0, hmax, rtol, atol,
     +                 itype, ind, mljac, mujac, mlmas, mumas,
     +                 feval, jeval, meval, accept, reject, countlu,
     +                 work, idid)
      implicit none
      integer neqn, itype, ind(neqn), mljac, mujac, mlmas, mumas, idid
      double precision t, tend, y(neqn), yprime(neqn), h0, hmax
      double precision rtol(neqn), atol(neqn), work(neqn,32)
      external feval, jeval, meval, accept, reject, countlu
      double precision h, err
      integer i
      logical last

c     A negative idid gives up, and appears in the result.
c     -1: the problem is not an ODE.  -2: the step became too small.
      if (itype .ne. 0) then
         idid = -1
         return
      end if

      h = h0
      do while (t .lt. tend)
         h = min(h, hmax)
         last = t + h .ge. tend
         if (last) h = tend - t
         if (t + h .eq. t) then
            idid = -2
            return
         end if
         call step(neqn, t, h, y, rtol, atol, feval, yprime,
     +             work(1,1), work(1,2), work(1,3), work(1,4), err)
         if (err .le. 1d0) then
            t = t + h
            if (last) t = tend
c           The last stage is the first one of the next step.
            do i = 1, neqn
               yprime(i) = work(i,3)
               y(i) = work(i,4)
            end do
            call accept(t, y)
         else
            call reject
         end if
         h = h*max(0.2d0, 0.9d0/max(err, 5d-3)**(1d0/3d0))
      end do
      end

c     One step from y, whose slope is k1, to z. err is the estimate of
c     its error over the tolerance, and is large if feval declines.
      subroutine step(neqn, t, h, y, rtol, atol, feval,
     +                k1, k2, k3, k4, z, err)
      implicit none
      integer neqn, i, ierr, ipar(1)
      double precision t, h, y(neqn), rtol(neqn), atol(neqn), err
      double precision k1(neqn), k2(neqn), k3(neqn), k4(neqn), z(neqn)
      double precision e, rpar(1)
      external feval

      err = 1d3
      do i = 1, neqn
         z(i) = y(i) + h*k1(i)/2
      end do
      call feval(neqn, t + h/2, z, k1, k2, ierr, rpar, ipar)
      if (ierr .ne. 0) return
      do i = 1, neqn
         z(i) = y(i) + 3*h*k2(i)/4
      end do
      call feval(neqn, t + 3*h/4, z, k1, k3, ierr, rpar, ipar)
      if (ierr .ne. 0) return
      do i = 1, neqn
         z(i) = y(i) + h*(2*k1(i) + 3*k2(i) + 4*k3(i))/9
      end do
      call feval(neqn, t + h, z, k1, k4, ierr, rpar, ipar)
      if (ierr .ne. 0) return

      err = 0d0
      do i = 1, neqn
         e = h*(-5*k1(i) + 6*k2(i) + 8*k3(i) - 9*k4(i))/72
         err = max(err, abs(e)/(atol(i) + rtol(i)*abs(z(i))))
      end do
      end
