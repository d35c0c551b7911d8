! One material point, with a GETVRM that answers as Abaqus' manual says.
! Input: the material's name; NUVARM, NDI, NSHR; then PEEQ, a strain and six stresses for each increment.
module point
  double precision :: peeq, strain, stress(6)
  integer :: last
end module

program drive
  use point
  implicit double precision (a-h, o-z)
  character(80) :: name
  allocatable :: uvar(:)
  dimension d(3,3), time(2), j(1), x(3)
  open (7, file='job.msg', status='replace')
  read (*, '(a)') name
  read (*, *) nuvarm, ndi, nshr
  last = merge(3 + nshr, ndi, nshr > 0)
  allocate (uvar(nuvarm), source=0d0)
  do
    read (*, *, end=9) peeq, strain, stress
    call uvarm(uvar, d, d, time, 1d0, name, name, nuvarm, 1, 1, 1, 1, 1, 1, ndi, nshr, x, j, j, 0, 0)
    print *, uvar
  end do
9 end

! It writes only the components that the element has, and nothing at all if they are zero.
subroutine getvrm(key, array, jarray, flags, jrcd, jmac, jmatyp, matlayo, laccfla)
  use point
  implicit double precision (a-h, o-z)
  character(*) :: key, flags(15)
  dimension array(15), jarray(15), jmac(*), jmatyp(*)
  jrcd = 0
  if (key == 'S' .and. any(stress /= 0)) then
    array(1:last) = stress(1:last)
  else if (key == 'PE' .and. peeq /= 0) then
    array(1:last) = peeq
    array(7:8) = peeq
  else if (key == 'E' .and. strain /= 0) then
    array(1) = strain
  else
    jrcd = 1
  end if
end

subroutine xit
  stop 1
end
