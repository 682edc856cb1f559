let shl x n = loop x = x and n = n in if n < 1 then x else recur (x + x) (n + -1) end end end
let pow2 n = if n == 0 then 1 else 2 * pow2 (n + -1) end end
let bit x i = shl (x) (63 + -i) < 0 end
let test x i = loop x = x and i = i in if i == 63 then x < 0 else recur (2 * x) (i + 1) end end end

# fast: 12345
# fast: 0
# fast: -5
let zeros_counted x =
  loop x = x and n = 0 in if n == 64 || x < 0 then n else recur (x * 2) (n + 1) end end
end

# fast: 12345
# fast: 0
let zeros_guarded x =
  if x == 0 then 64 else loop n = 0 and x = x in if -1 < x then recur (n + 1) (x + x) else n end end end
end

# fast: 12345
let zeros_while_positive x = loop x = x and n = 0 in if 0 < x then recur (x + x) (n + 1) else n end end end

# fast: 12345
# fast: 0
let highest_bit x = loop i = 63 in if i < 0 || bit (x) (i) then i else recur (i + -1) end end end

# fast: 12345
# fast: 0
let zeros_with_flag x =
  loop x = x and n = 0 and found = 0 in
    if found || n == 64 then n
    else recur (x * 2) (if x < 0 then n else n + 1 end) (x < 0) end
  end
end

# fast: 12345
let width x = loop x = x and w = 64 in if w == 0 then 0 else if x < 0 then w else recur (2 * x) (w + -1) end end end end

# fast: 123456
let trailing_zeros x = loop x = x and n = 64 in if x == 0 then n else recur (x * 2) (n + -1) end end end

# fast: 123456
let lowest_bit x = loop i = 0 in if test (x) (i) then i else recur (i + 1) end end end

# fast: -12345
let leading_ones x = if x < 0 then 1 + leading_ones (x * 2) else 0 end end

# fast: -123456789
let ones_fixed x =
  loop x = x and i = 0 and c = 0 in if i < 64 then recur (x * 2) (i + 1) (c + (x < 0)) else c end end
end

# fast: 123456789
let ones_until_zero x =
  loop c = 0 and x = x in
    if x then if x < 0 then recur (c + 1) (x + x) else recur (c) (x + x) end else c end
  end
end

# fast: 123456789
let ones_recursive x = if x == 0 then 0 else (x < 0) + ones_recursive (2 * x) end end

# fast: 123456789
let ones_two_calls x =
  if x == 0 then 0 else if x < 0 then 1 + ones_two_calls (x + x) else ones_two_calls (x + x) end end
end

# fast: 123456789
let ones_by_helper x = loop i = 0 and c = 0 in if i == 64 then c else recur (i + 1) (c + bit (x) (i)) end end end

# fast: 123456789
let ones_downward x =
  loop i = 63 and c = 0 in if i < 0 then c else recur (i + -1) (if test (x) (i) then c + 1 else c end) end end
end

# fast: 123456789
let zeros_in x = loop x = x and n = 64 and c = 0 in if n then recur (x + x) (n + -1) (c + !(x < 0)) else c end end end

# fast: 123456789
let parity x = loop x = x and p = 0 in if x == 0 then p else recur (x * 2) (if x < 0 then !p else p end) end end end

# fast: 123456789
let parity_by_sum x =
  loop x = x and p = 0 and i = 0 in if i < 64 then recur (x * 2) (!(p == (x < 0))) (i + 1) else p end end
end

# fast: 123456789 987654321
let distance a b =
  loop a = a and b = b and d = 0 in
    if a == 0 && b == 0 then d else recur (a * 2) (b * 2) (d + !((a < 0) == (b < 0))) end
  end
end

# fast: -123456789 7
let shr_from_top x n =
  loop x = x and r = 0 and i = n in if i < 64 then recur (x * 2) (r * 2 + (x < 0)) (i + 1) else r end end
end

# fast: 123456789 7
let shr_branching x n =
  loop left = 64 + -n and x = x and r = 0 in
    if left < 1 then r
    else if x < 0 then recur (left + -1) (x + x) (r + r + 1) else recur (left + -1) (x + x) (r + r) end end
  end
end

# fast: 123456789 7
let shr_by_weights x n =
  loop i = n and weight = 1 and r = 0 in
    if 63 < i then r else recur (i + 1) (weight * 2) (r + weight * bit (x) (i)) end
  end
end

# fast: 123456789 7
let shr_downward x n =
  loop i = 63 and r = 0 in if i < n then r else recur (i + -1) (2 * r + test (x) (i)) end end
end

# fast: 123456789 7
let shr_by_powers x n =
  loop i = 63 and r = 0 in
    if i < n then r else if bit (x) (i) then recur (i + -1) (r + pow2 (i + -n)) else recur (i + -1) (r) end end
  end
end

# fast: -123456789 7
let shr_signed x n =
  loop x = x and r = -(x < 0) and i = 0 in if i + n < 64 then recur (2 * x) (2 * r + (x < 0)) (i + 1) else r end end
end

# fast: 123456789
let half_by_powers x =
  loop x = x and i = 62 and r = 0 in
    if i == 0 then r
    else if x < pow2 (i) then recur (x) (i + -1) (r) else recur (x + -pow2 (i)) (i + -1) (r + pow2 (i + -1)) end end
  end
end

# fast: 123456789 4 12
let field x from count =
  loop i = 0 and r = 0 in if i < count then recur (i + 1) (r + shl (bit (x) (from + i)) (i)) else r end end
end

# fast: -123456789 13
let rotate x n = loop x = x and n = n in if n == 0 then x else recur (x * 2 + (x < 0)) (n + -1) end end end

# fast: 123456789
let reverse x =
  loop x = x and w = 1 and r = 0 in if w == 0 then r else recur (x * 2) (w * 2) (r + w * (x < 0)) end end
end

# fast: 123456789 -987654321
let both a b =
  loop a = a and b = b and r = 0 and i = 0 in
    if i == 64 then r else recur (a * 2) (b * 2) (r * 2 + (a < 0 && b < 0)) (i + 1) end
  end
end

# fast: 123456789 -987654321
let either a b =
  loop n = 64 and a = a and b = b and r = 0 in
    if 0 < n then recur (n + -1) (a + a) (b + b) (if a < 0 then r + r + 1 else r + r + (b < 0) end) else r end
  end
end

# fast: 123456789 -987654321
let differ a b =
  loop a = a and b = b and r = 0 and i = 1 in
    if 64 < i then r else recur (a * 2) (b * 2) (r * 2 + ((a < 0) + (b < 0) == 1)) (i + 1) end
  end
end

# fast: 123456789 -987654321
let differ_by_helper a b =
  loop i = 0 and r = 0 in
    if i < 64 then if bit (a) (i) == bit (b) (i) then recur (i + 1) (r) else recur (i + 1) (r + pow2 (i)) end else r end
  end
end

# fast: 123456789 -987654321 64 0
let both_recursive a b n r =
  if n == 0 then r else both_recursive (a + a) (b + b) (n + -1) (r + r + (a < 0) * (b < 0)) end
end

# fast: 123456789 -987654321 555555555
let majority a b c =
  loop a = a and b = b and c = c and r = 0 and i = 0 in
    if i < 64 then recur (2 * a) (2 * b) (2 * c) (2 * r + (1 < (a < 0) + (b < 0) + (c < 0))) (i + 1) else r end
  end
end

# fast: 123456789 -987654321
let shift_and_add a b =
  loop b = b and r = 0 and i = 0 in
    if i < 64 then recur (b * 2) (if b < 0 then r * 2 + a else r * 2 end) (i + 1) else r end
  end
end

let half x = shr_from_top (x) (1) end
let odd x = x + -2 * half (x) end

# fast: 123456789
let ones_by_halving x = loop x = x and c = 0 in if x == 0 then c else recur (half (x)) (c + odd (x)) end end end

# fast: 123456789
let length_by_halving x = if 0 < x then 1 + length_by_halving (half (x)) else 0 end end

# fast: 1234 56789
let peasant a b =
  loop a = a and b = b and r = 0 in
    if b == 0 then r else recur (a + a) (half (b)) (if b * -9223372036854775808 then r + a else r end) end
  end
end

# fast: 123456789
let ones_below_sign x =
  loop x = x and i = 0 and c = 0 in
    if i == 63 then c
    else if x < 4611686018427387904 then recur (x * 2) (i + 1) (c)
    else recur ((x + -4611686018427387904) * 2) (i + 1) (c + 1) end end
  end
end

# Each bit with the one before it

# fast: 123456789012345
# fast: -77
let gray_code x =
  loop x = x and before = 0 and r = 0 and i = 0 in
    if i < 64 then recur (x * 2) (x < 0) (r * 2 + !((x < 0) == before)) (i + 1) else r end
  end
end

# fast: 123456789012345
# fast: -77
let runs_of_ones x =
  loop x = x and inside = 0 and n = 0 in
    if x == 0 then n else recur (x + x) (x < 0) (if x < 0 && !inside then n + 1 else n end) end
  end
end
