let half x = loop x = x and q = 0 in if x < 2 then q else recur (x + -2) (q + 1) end end end
let modulo a b = if a < b then a else modulo (a + -b) (b) end end
let over a b = if a < b then 0 else 1 + over (a + -b) (b) end end

# Quotient and remainder

# fast: 54321 12
let by_tens a b =
  loop r = a and q = 0 in
    if r < b then q else
      let count = loop c = 1 in if r < c * b * 10 then c else recur (c * 10) end end in
        recur (r + -(count * b)) (q + count)
      end
    end
  end
end

# fast: 54321 12
# fast: -54321 12
# fast: 54321 -12
let signed_gallop a b =
  let sign = if (a < 0) == (b < 0) then 1 else -1 end and
      a = if a < 0 then -a else a end and
      b = if b < 0 then -b else b end
  in
    loop r = a and q = 0 and chunk = b and count = 1 in
      if r < b then sign * q
      else if r < chunk then recur (r) (q) (b) (1)
      else recur (r + -chunk) (q + count) (chunk * 3) (count * 3) end end
    end
  end
end

# fast: 54321 12
let rest_of_doubled a b =
  if a < b then a else
    let r = rest_of_doubled (a) (b + b) in if r < b then r else r + -b end end
  end
end

# fast: 54321 12
let bisected_quotient a b =
  loop low = 0 and high = a + 1 in
    if high + -low < 2 then low else
      let middle = low + half (high + -low) in
        if a < middle * b then recur (low) (middle) else recur (middle) (high) end
      end
    end
  end
end

# fast: 54321 12
let restoring a b =
  loop places = 0 and top = b in
    if top + top < a + 1 then recur (places + 1) (top + top) else
      loop i = places and r = a and q = 0 in
        if i < 0 then q
        else if r < top then recur (i + -1) (r + r) (q + q)
        else recur (i + -1) (2 * (r + -top)) (q + q + 1) end end
      end
    end
  end
end

# fast: 54321
let tenth_by_table n =
  loop r = n and q = 0 in
    if 9999999 < r then recur (r + -10000000) (q + 1000000)
    else if 9999 < r then recur (r + -10000) (q + 1000)
    else if 9 < r then recur (r + -10) (q + 1)
    else q end end end
  end
end

# Roots and logarithms

# fast: 54321
let heron n =
  if n < 2 then n else
    loop x = n in let y = half (x + over (n) (x)) in if y < x then recur (y) else x end end end
  end
end

# fast: 54321
let cube_root n =
  loop low = 0 and high = loop t = 1 in if n < t * t * t then t else recur (t + t) end end in
    if low + 1 < high then
      let m = half (low + high) in if n < m * m * m then recur (low) (m) else recur (m) (high) end end
    else low end
  end
end

# fast: 54321 7
let digits n base = if n < base then 1 else 1 + digits (over (n) (base)) (base) end end

# Products and powers

# fast: 12345 6789
let peasant a b =
  loop a = a and b = b and sum = 0 in
    if b < 1 then sum else recur (a + a) (half (b)) (sum + a * modulo (b) (2)) end
  end
end

# fast: 1234 987 1009
let peasant_modulo a b m =
  loop a = modulo (a) (m) and b = b and sum = 0 in
    if b == 0 then sum
    else recur (modulo (a + a) (m)) (half (b)) (if modulo (b) (2) then modulo (sum + a) (m) else sum end) end
  end
end

# fast: 123 6789 101
let power_modulo a n m =
  if n == 0 then modulo (1) (m)
  else if modulo (n) (2) then modulo (a * power_modulo (a) (n + -1) (m)) (m)
  else let root = power_modulo (a) (half (n)) (m) in modulo (root * root) (m) end end end
end

# Common divisors and multiples

# fast: 10710 462
let remainders a b = if b == 0 then a else remainders (b) (modulo (a) (b)) end end

# fast: 1071 462
let racing_multiples a b =
  loop x = a and y = b in
    if x == y then x else if x < y then recur (x + a) (y) else recur (x) (y + b) end end
  end
end

# fast: 1071 462
let tried_from_above a b =
  loop d = b in if modulo (a) (d) == 0 && modulo (b) (d) == 0 then d else recur (d + -1) end end
end

# A remainder that is seldom worth a division

# fast: 80 7
let around a n = if a < 0 then around (a + n) (n) else if a < n then a else around (a + -n) (n) end end end

# fast: 30 50 7
let clock hour later n =
  loop a = hour + later in
    if a < 0 then recur (a + n) else if a < n then a else recur (a + -n) end end
  end
end
