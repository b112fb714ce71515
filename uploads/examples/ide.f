c     A rocket that burns its fuel against drag (IDE)
c
c     y1 is the mass and y2 the speed. The mass multiplies a derivative,
c     so the equations are written in the implicit form f(t,y,y') = 0:
c         y1' + burn = 0,  y1 y2' + exhst y1' + drag y2 = 0,
c         y(0) = (2, 0).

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
      double precision full, burn, exhst, drag
      common /rocket/ full, burn, exhst, drag
      full = 2d0
      burn = 0.5d0
      exhst = 3d0
      drag = 0.25d0
      fullnm = 'A rocket that burns its fuel against drag'
      problm = 'rocket'
      type = 'IDE'
      neqn = 2
      ndisc = 0
      t(0) = 0d0
      t(1) = 3d0
c     jeval and meval give full matrices. Either may be empty if its
c     flag is .true.
      numjac = .false.
      mljac = neqn
      mujac = neqn
      nummas = .false.
      mlmas = neqn
      mumas = neqn
c     The index of each variable.
      ind(1) = 1
      ind(2) = 1
      end

c     An IDE needs y' as well. consis says that both fit the equations.
      subroutine init(neqn, t, y, yprime, consis)
      implicit none
      integer neqn
      double precision t, y(neqn), yprime(neqn)
      logical consis
      double precision full, burn, exhst, drag
      common /rocket/ full, burn, exhst, drag
      y(1) = full
      y(2) = 0d0
      yprime(1) = -burn
      yprime(2) = exhst*burn/full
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
      double precision full, burn, exhst, drag
      common /rocket/ full, burn, exhst, drag
      if (y(1) .le. 0d0) then
         ierr = -1
         return
      end if
      f(1) = yprime(1) + burn
      f(2) = y(1)*yprime(2) + exhst*yprime(1) + drag*y(2)
      end

c     df(i)/dy(j) goes to dfdy(i,j), which arrives zeroed.
      subroutine jeval(ldim, neqn, t, y, yprime, dfdy, ierr, rpar, ipar)
      implicit none
      integer ldim, neqn, ierr, ipar(*)
      double precision t, y(neqn), yprime(neqn), dfdy(ldim,neqn)
      double precision rpar(*)
      double precision full, burn, exhst, drag
      common /rocket/ full, burn, exhst, drag
      dfdy(2,1) = yprime(2)
      dfdy(2,2) = drag
      end

c     The same for df(i)/dy'(j).
      subroutine meval(ldim, neqn, t, y, yprime, dfddy, ierr, rpar,
     +                 ipar)
      implicit none
      integer ldim, neqn, ierr, ipar(*)
      double precision t, y(neqn), yprime(neqn), dfddy(ldim,neqn)
      double precision rpar(*)
      double precision full, burn, exhst, drag
      common /rocket/ full, burn, exhst, drag
      dfddy(1,1) = 1d0
      dfddy(2,1) = exhst
      dfddy(2,2) = y(1)
      end

c     With the exact solution, the result tells its correct digits.
      subroutine solut(neqn, t, y)
      implicit none
      integer neqn
      double precision t, y(neqn)
      double precision full, burn, exhst, drag
      common /rocket/ full, burn, exhst, drag
      y(1) = full - burn*t
      y(2) = exhst*burn/drag*(1d0 - (y(1)/full)**(drag/burn))
      end
