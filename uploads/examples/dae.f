c     A capacitor that is charged and then discharged (DAE)
c
c     y1 is the voltage of a capacitor C, and y2 the current through a
c     resistor R:
c         C y1' = y2,  0 = u(t) - y1 - R y2,  y(0) = (0, 1/R).
c     This is M y' = f(t,y) with M = diag(C, 0). The source u is 1 until
c     t = 1, then falls as 2 - t. The solver restarts at that corner.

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
      double precision res, cap
      common /parts/ res, cap
      res = 2d0
      cap = 0.25d0
      fullnm = 'A capacitor that is charged and then discharged'
      problm = 'capacitor'
      type = 'DAE'
      neqn = 2
c     The start, the ndisc restarts, and the end.
      ndisc = 1
      t(0) = 0d0
      t(1) = 1d0
      t(2) = 2d0
c     df/dy is full and comes from differences. M is diagonal.
      numjac = .true.
      mljac = neqn
      mujac = neqn
      mlmas = 0
      mumas = 0
c     The index of each variable.
      ind(1) = 1
      ind(2) = 1
      end

c     A DAE needs y' as well. consis says that both fit the equations.
      subroutine init(neqn, t, y, yprime, consis)
      implicit none
      integer neqn
      double precision t, y(neqn), yprime(neqn)
      logical consis
      double precision res, cap
      common /parts/ res, cap
      y(1) = 0d0
      y(2) = 1d0/res
      yprime(1) = y(2)/cap
      yprime(2) = -yprime(1)/res
      consis = .true.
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
      double precision u
      double precision res, cap
      common /parts/ res, cap
      u = min(1d0, 2d0 - t)
      f(1) = y(2)
      f(2) = u - y(1) - res*y(2)
      end

c     Not called, since numjac is true.
      subroutine jeval(ldim, neqn, t, y, yprime, dfdy, ierr, rpar, ipar)
      implicit none
      integer ldim, neqn, ierr, ipar(*)
      double precision t, y(neqn), yprime(neqn), dfdy(ldim,neqn)
      double precision rpar(*)
      end

c     M in band storage: entry (i,j) goes to dfddy(i-j+mumas+1,j).
c     It arrives zeroed.
      subroutine meval(ldim, neqn, t, y, yprime, dfddy, ierr, rpar,
     +                 ipar)
      implicit none
      integer ldim, neqn, ierr, ipar(*)
      double precision t, y(neqn), yprime(neqn), dfddy(ldim,neqn)
      double precision rpar(*)
      double precision res, cap
      common /parts/ res, cap
      dfddy(1,1) = cap
      end

c     The exact solution after the corner.
      subroutine solut(neqn, t, y)
      implicit none
      integer neqn
      double precision t, y(neqn)
      double precision tau
      double precision res, cap
      common /parts/ res, cap
      tau = res*cap
      y(1) = 2d0 - t + tau - (tau + exp(-1d0/tau))*exp((1d0 - t)/tau)
      y(2) = (2d0 - t - y(1))/res
      end
