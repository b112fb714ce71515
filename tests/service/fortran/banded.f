c     Six tanks in a row, y(k)' = r (y(k-1) - y(k)), whose solution is
c     Poisson's distribution. r jumps from 1 to 2. It is written as old
c     files are: implicit types, fixed string lengths, a scalar for an
c     array, and outputs left unset.
      INTEGER FUNCTION PIDATE()
      PIDATE = 20060828
      END

      BLOCK DATA
      DOUBLE PRECISION RATES
      COMMON /FLOW/ RATES(2)
      DATA RATES /1D0, 2D0/
      END

      subroutine prob(fullnm,problm,type,neqn,ndisc,t,
     1   numjac,mljac,mujac,nummas,mlmas,mumas,ind)
      character fullnm*600, problm*8, type*3
      double precision t(0:2)
      logical numjac
      fullnm = 'A chain ' // 'of tanks'
      problm = 'poisson'
      type = 'ode'
      neqn = 6
      ndisc = 1
      t(0) = 0
      t(1) = 0.5
      t(2) = 1
      numjac = .false.
      mljac = 1
      mujac = 0
      end

      subroutine init(neqn,t,y,yprime,consis)
      double precision y(neqn)
      do 10 i = 1, neqn
   10 y(i) = dble(max0(2 - i, 0))
      end

      subroutine settolerances(neqn,rtol,atol,tolvec)
      double precision rtol(neqn), atol(neqn)
      logical tolvec
      tolvec = .true.
      do 10 i = 2, neqn
         rtol(i) = 1d-12
         atol(i) = 1d-14
   10 continue
      end

      subroutine setoutput(neqn,solref,printsolout,nindsol,indsol)
      logical printsolout
      dimension indsol(*)
      printsolout = .true.
      nindsol = 2
      indsol(1) = 6
      indsol(2) = 2
      end

      subroutine getrat(t,r)
      implicit double precision (a-h,o-z)
      dimension r(1)
      common /flow/ rates(2)
      r(1) = rates(1)
      if (t .gt. 0.5) r(1) = dsqrt(dsign(rates(2), t)**2)
      end

      subroutine feval(neqn,t,y,yprime,f,ierr,rpar,ipar)
      implicit real*8 (a-h,o-z)
      dimension y(neqn), f(neqn), rpar(*), ipar(*)
      common /flow/ rates(2)
      save ncalls
      data ncalls /0/
      ncalls = ncalls + 1
      ipar(1000) = ipar(1000) + 1
      rpar(1000) = rpar(1000) + 1
      if (ncalls == 3) then
         print *, 'call', ncalls, ipar(1000), nint(rpar(1000))
         write (6,20) rates(2)
      end if
   20 format (' rate', f6.2)
      call getrat(t,r)
      f(1) = -r*y(1)
      do i = 2, neqn
         f(i) = r*(y(i-1) - y(i)) ! in, less out
      end do
      end

      subroutine jeval(ldim,neqn,t,y,yprime,dfdy,ierr,rpar,ipar)
      implicit double precision (a-h,o-z)
      dimension dfdy(ldim,neqn)
      call getrat(t,r)
      do j = 1, neqn
         dfdy(1,j) = -r
         if (j .lt. neqn) dfdy(2,j) = r
      end do
      end
