# loops: 1000000
# A xorshift generator, with its shifts, exclusive or and population count done bit by bit.
let up x n = loop x = x and n = n in if n == 0 then x else recur (x * 2) (n + -1) end end end

let down x n =
  loop x = x and r = 0 and i = n in
    if i < 64 then recur (x * 2) (r * 2 + (x < 0)) (i + 1) else r end
  end
end

let xor a b =
  loop a = a and b = b and r = 0 and i = 0 in
    if i == 64 then r else recur (a * 2) (b * 2) (r * 2 + !((a < 0) == (b < 0))) (i + 1) end
  end
end

let ones x = if x == 0 then 0 else (x < 0) + ones (x + x) end end

let main count =
  loop i = 0 and x = count and total = 0 in
    if i < count then
      let x = xor (x) (up (x) (13)) and x = xor (x) (down (x) (7)) and x = xor (x) (up (x) (17)) in
        recur (i + 1) (x) (total + ones (x))
      end
    else total end
  end
end
