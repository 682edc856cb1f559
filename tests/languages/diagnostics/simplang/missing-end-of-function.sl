let square n =
  n * n

let main n =
  square (n)
