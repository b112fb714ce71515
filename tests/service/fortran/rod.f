c-----------------------------------------------------------------------
c     A rod with a switched source, as a banded DAE with a known solution
c-----------------------------------------------------------------------
      integer function pidate()
      pidate = 20060828
      return
      end
      block data rodblk
      double precision cap, rate
      integer calls
      character*8 label
      common /rodcom/ cap(3), rate, calls
      common /rodtxt/ label
      data cap /2*2d0, 2.0D+0/, rate /1.5d0/, calls /0/
      data label /'rod'/
      end
      subroutine prob(fullnm,problm,type,
     +                neqn,ndisc,t,
     +                numjac,mljac,mujac,
     +                nummas,mlmas,mumas,
     +                ind)
      character*(*) fullnm, problm, type
      integer neqn,ndisc,mljac,mujac,mlmas,mumas,ind(*)
      double precision t(0:*)
      logical numjac, nummas
      character*8 label
      common /rodtxt/ label
      fullnm = 'A rod that''s heated for a while, and then left alone to
     + cool'
      problm = label
      type   = 'DAE'
      neqn   = 4
      ndisc  = 1
      t(0)   = 0d0
      t(1)   = 1d0
      t(2)   = 2d0
      numjac = .false.
      mljac  = 1
      mujac  = 0
      mlmas  = 0
      mumas  = 0
      do 10 i=1,neqn
   10 ind(i) = 1
      return
      end
      subroutine init(neqn,t,y,yprime,consis)
      implicit double precision (a-h,o-z)
      dimension y(neqn),yprime(neqn),y0(4)
      logical consis
      equivalence (y0(1),first)
      data (y0(i),i=1,4) /4*0d0/
      do 20 i=1,neqn
         y(i) = y0(i)+first
         yprime(i) = 0d0
   20 continue
      yprime(1) = .5d0
      consis = .true.
      write(6,30) neqn, t
   30 format(1x,6hstart:,i3,1p,d12.4)
      return
      entry solut(neqn,t,y)
      a = .75d0
      y(1) = (dexp(-a)-dexp(-2*a))/1.5d0
      y(2) = ((1+a)*dexp(-a)-(1+2*a)*dexp(-2*a))/1.5d0
      y(3) = ((1+a+a**2/2)*dexp(-a)
c        a comment between the cards
     1      -(1+2*a+2*a**
     2  2)*dex
     3p(-2*a))/1.5d0
      y(4) = y(3)**2
      end
      subroutine settolerances(neqn,rtol,atol,tolvec)
      integer neqn
      logical tolvec
      double precision rtol(neqn), atol(neqn)
      tolvec = .true.
      do i=2,neqn
         rtol(i)=rtol(1)
         atol(i)=atol(1)
      end do
      end
      subroutine setoutput(neqn,solref,printsolout,
     +                    nindsol,indsol)
      logical solref, printsolout
      integer neqn, nindsol
      integer indsol(neqn)
      solref = .true.
      printsolout = .true.
      nindsol = 2
      indsol(1) = 1
      indsol(2) = 4
      end
      subroutine feval(neqn,t,y,yprime,f,ierr,rpar,ipar)
      implicit double precision (a-h,o-z)
      dimension y(neqn),yprime(neqn),f(neqn),rpar(*),ipar(*)
      integer calls
      common /rodcom/ cap(3), rate, calls
      flux(u,v) = rate*(u-v)
      calls = calls+1
      if (y(1)+1d-3) 90,5,5
    5 s = 0d0
      if (t.le.1d0) s = 1d0
      f(1) = s+flux(0d0,y(1))
      do 10 i=2,3
   10 f(i) = flux(y(i-1),y(i))
      f(4) = y(3)**2-y(4)
      return
   90 ierr = -1
      end
      subroutine jeval(ldim,neqn,t,y,yprime,dfdy,ierr,rpar,ipar)
      implicit double precision (a-h,o-z)
      dimension y(neqn),yprime(neqn),dfdy(ldim,neqn),rpar(*),ipar(*)
      integer calls
      common /rodcom/ cap(3), rate, calls
      do 10 j=1,3
         dfdy(1,j) = -rate
         dfdy(2,j) = rate
   10 continue
      dfdy(2,3) = 2*y(3)
      dfdy(1,4) = -1
      return
      entry meval(ldim,neqn,t,y,yprime,dfdy,ierr,rpar,ipar)
      do 20 j=1,3
   20 dfdy(1,j) = cap(j)
      dfdy(1,4) = 0
      end
