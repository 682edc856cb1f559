# loops: 40000
# Division by shifting the dividend into a remainder.
let over a b =
  loop a = a and r = 0 and q = 0 and left = 64 in
    if left == 0 then q else
      let r = r + r + (a < 0) in
        if r < b then recur (a + a) (r) (q + q) (left + -1)
        else recur (a + a) (r + -b) (q + q + 1) (left + -1) end
      end
    end
  end
end

let digits n base =
  if n == 0 then 0 else
    let rest = over (n) (base) in n + -(rest * base) + digits (rest) (base) end
  end
end

let main count =
  loop i = 0 and total = 0 in
    if i < count then recur (i + 1) (total + digits (i * 104729104729) (10 + (total < i))) else total end
  end
end
