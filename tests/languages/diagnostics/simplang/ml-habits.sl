-- Factorial
let fac 0 = 1 end
let fac (n : int) : int = n * fac (n + -1) end;;

(* Powers of two *)
let power base n = if n < 1 then 1 else base * power (base n + -1) end end
