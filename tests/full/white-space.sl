

let	main
	a
=
	- -a+--1+0*!!a   

  +	010 end