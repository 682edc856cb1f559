let f a = a end
let f a b = a + b end
let main n = f (n) + f (n) (n) end
