c     A stiff decay chain (ODE)
c
c     A substance decays slowly into a second one, which decays fast
c     into a third:
c         y1' = -k1 y1,  y2' = k1 y1 - k2 y2,  y3' = k2 y2,
c         y(0) = (1, 0, 0).
c     To make it your own, change prob, init and feval. Code goes in
c     columns 7 to 72. Write constants as 0.1d0: 0.1 has only 7 digits.

c     The date of the interface. Leave it as it is.
      integer function pidate()
      pidate = 20060828
      end

      subroutine prob(fullnm, problm, type, neqn, ndisc, t,
     +                numjac, mljac, mujac, nummas, mlmas, mumas, ind)
      implicit none
      character*(*) fullnm, problm, type
      integer neqn, ndisc, mljac, mujac, mlmas, mumas, ind(*)
      double precision t(0:*)
      logical numjac, nummas
      fullnm = 'A stiff decay chain'
      problm = 'chain'
      type = 'ODE'
      neqn = 3
      ndisc = 0
      t(0) = 0d0
      t(1) = 2d0
c     jeval gives a full matrix. With numjac = .true. it may be empty.
      numjac = .false.
      mljac = neqn
      mujac = neqn
      end

      subroutine init(neqn, t, y, yprime, consis)
      implicit none
      integer neqn
      double precision t, y(neqn), yprime(neqn)
      logical consis
      y(1) = 1d0
      y(2) = 0d0
      y(3) = 0d0
      end

c     For a tolerance per component, fill both arrays and set tolvec.
      subroutine settolerances(neqn, rtol, atol, tolvec)
      implicit none
      integer neqn
      double precision rtol(neqn), atol(neqn)
      logical tolvec
      tolvec = .false.
      end

c     Whether solut has a reference, and which components to plot.
      subroutine setoutput(neqn, solref, printsolout, nindsol, indsol)
      implicit none
      integer neqn, nindsol, indsol(neqn), i
      logical solref, printsolout
      solref = .true.
      printsolout = .true.
      nindsol = neqn
      do i = 1, neqn
         indsol(i) = i
      end do
      end

c     Set ierr = -1 where f cannot be evaluated, and the solver tries
c     a smaller step.
      subroutine feval(neqn, t, y, yprime, f, ierr, rpar, ipar)
      implicit none
      integer neqn, ierr, ipar(*)
      double precision t, y(neqn), yprime(neqn), f(neqn), rpar(*)
      double precision k1, k2
      parameter (k1 = 1d0, k2 = 1000d0)
      f(1) = -k1*y(1)
      f(2) = k1*y(1) - k2*y(2)
      f(3) = k2*y(2)
      end

c     df(i)/dy(j) goes to dfdy(i,j), which arrives zeroed.
      subroutine jeval(ldim, neqn, t, y, yprime, dfdy, ierr, rpar, ipar)
      implicit none
      integer ldim, neqn, ierr, ipar(*)
      double precision t, y(neqn), yprime(neqn), dfdy(ldim,neqn)
      double precision rpar(*)
      double precision k1, k2
      parameter (k1 = 1d0, k2 = 1000d0)
      dfdy(1,1) = -k1
      dfdy(2,1) = k1
      dfdy(2,2) = -k2
      dfdy(3,2) = k2
      end

c     An ODE has no matrix M.
      subroutine meval(ldim, neqn, t, y, yprime, dfddy, ierr, rpar,
     +                 ipar)
      implicit none
      integer ldim, neqn, ierr, ipar(*)
      double precision t, y(neqn), yprime(neqn), dfddy(ldim,neqn)
      double precision rpar(*)
      end

c     With the exact solution, the result tells its correct digits.
      subroutine solut(neqn, t, y)
      implicit none
      integer neqn
      double precision t, y(neqn)
      double precision k1, k2
      parameter (k1 = 1d0, k2 = 1000d0)
      y(1) = exp(-k1*t)
      y(2) = k1*(y(1) - exp(-k2*t))/(k2 - k1)
      y(3) = 1d0 - y(1) - y(2)
      end
