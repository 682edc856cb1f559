# Each `# fast:` line gives arguments for which the next function must run without its loops.

# fast: 1000
let sum_up n = loop i = 1 and s = 0 in if n < i then s else recur (i + 1) (s + i) end end end

# fast: 1000
let sum_down n = loop s = 0 and n = n in if n == 0 then s else recur (s + n) (n + -1) end end end

# fast: 1000
let sum_recursive n = if n < 1 then 0 else n + sum_recursive (n + -1) end end

# fast: 1000 0
let sum_tail n total = if !(0 < n) then total else sum_tail (n + -1) (total + n) end end

# fast: -20 1000
let sum_squares from to =
  loop i = from and s = 0 in if i + -1 < to then recur (1 + i) (i * i + s) else s end end
end

# fast: 1000
let sum_fifth_powers n =
  loop i = 0 and s = 0 in
    if i < n then let sq = i * i in recur (i + 1) (s + sq * sq * i + -3 * sq) end else s end
  end
end

# fast: 1000
let sum_by_sevens n = loop i = 3 and s = 0 in if i < n then recur (i + 7) (s + i) else s end end end

# fast: 1000 13
let sum_by_stride n step =
  loop i = 0 and s = 0 in if i < n || i == n then recur (i + step) (s + i) else s end end
end

# fast: 1000
let down_by_twos n = loop n = n and c = 0 in if n == 0 then c else recur (n + -2) (c + 1) end end end

# fast: 1000
let cube_by_differences n =
  loop n = n and a = 0 and b = 1 and c = 6 in
    if 0 < n then recur (n + -1) (a + b) (b + c) (c + 6) else a end
  end
end

# fast: 17 1000
let multiply a b = loop r = 0 and b = b in if b < 1 then r else recur (r + a) (b + -1) end end end

# fast: 17 1000
# fast: 17 -1000
let multiply_signed a b =
  if b < 0 then -multiply (a) (-b) else if b == 0 then 0 else a + multiply_signed (a) (b + -1) end end
end

# fast: 100
let triangle_nest n =
  loop i = 0 and s = 0 in
    if i < n then
      recur (i + 1) (loop j = 0 and s = s in if j < i then recur (j + 1) (s + i * j) else s end end)
    else s end
  end
end

# fast: 100
let inclusive_nest n =
  loop i = 1 and s = 0 in
    if n < i then s else
      recur (i + 1) (s + loop j = i and t = 0 in if n < j then t else recur (j + 1) (t + j) end end)
    end
  end
end

# fast: 100
let tetrahedron n = loop i = 1 and s = 0 in if n < i then s else recur (i + 1) (s + sum_up (i)) end end end

# fast: 30
let pentatope n = if n < 1 then 0 else tetrahedron (n) + pentatope (n + -1) end end

# fast: 10 1000
let two_ends low high =
  loop a = low and b = high and s = 0 in if a < b then recur (a + 1) (b + -1) (s + a * b) else s end end
end

# fast: 1000 400
let first_part n cut =
  loop i = 0 and s = 0 in
    if i < n then recur (i + 1) (if i < cut then s + i else s + -1 end) else s end
  end
end

# fast: 1000 1
# fast: 1000 0
let by_mode n mode =
  loop i = 0 and s = 1 in
    if i < n then if mode then recur (i + 1) (s * 3) else recur (i + 1) (s + i) end else s end
  end
end

# fast: 1001
let alternating n =
  loop i = 0 and sign = 1 and s = 0 in if i < n then recur (i + 1) (-sign) (s + sign) else s end end
end

# fast: 1001
let alternating_sum n =
  loop i = 0 and sign = 1 and s = 0 in if i < n then recur (i + 1) (-sign) (s + sign * i) else s end end
end

# fast: 1001
let is_even n = loop n = n and even = 1 in if n == 0 then even else recur (n + -1) (!even) end end end

# fast: 1001
let is_odd_recursive n = if n == 0 then 0 else 1 + -is_odd_recursive (n + -1) end end

let root_by_search n = loop r = 0 in if n < (r + 1) * (r + 1) then r else recur (r + 1) end end end

let root_by_odd_numbers n =
  loop n = n and odd = 1 and r = 0 in if n < odd then r else recur (n + -odd) (odd + 2) (r + 1) end end
end

let triangular_root n =
  loop i = 0 and s = 0 in if s < n then recur (i + 1) (s + i + 1) else i end end
end

# fast: 500 1000
let reaches goal n = n == goal || (0 < n && reaches (goal) (n + -1)) end
