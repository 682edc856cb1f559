let compare a b =
  (a > b) + (a >= b) + (a <= b + 1) + (a != b)
end

let divide a b =
  a / b + a % 2 + (a // b) + (a mod b) + a ** 2
end

let logic a b =
  if a < 1 and b < 1 then a | b else (a or b) + (not a) end
end
