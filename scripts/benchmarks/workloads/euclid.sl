# loops: 30000
# Repeated subtraction along two paths.
let common a b =
  if a == b then a
  else if a < b then common (a) (b + -a) else common (a + -b) (b) end end
end

let main count =
  loop i = 1 and total = 0 in
    if count < i then total else recur (i + 1) (total + common (i * 12289 + 30) (i + 12)) end
  end
end
