let size n = n < 0 ? -n : n end

sign n
  | n < 0 = -1
  | otherwise = 0 < n

let main n = (+ (size n) (sign n)) end
