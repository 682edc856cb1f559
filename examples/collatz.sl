# How many steps take n to 1, halving it when it is even and going to 3n + 1 when it is odd.

let half n =
  loop rest = n and pairs = 0 in
    if rest < 2 then pairs else recur (rest + -2) (pairs + 1) end
  end
end

let steps n =
  loop n = n and count = 0 in
    if n < 2 then
      count
    else
      let h = half (n) in
        recur (if 2 * h == n then h else 3 * n + 1 end) (count + 1)
      end
    end
  end
end

let main n =
  steps (n)
end
