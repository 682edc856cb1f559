# How many primes there are below a limit.

let divides d n =
  loop n = n in
    if n < d then n == 0 else recur (n + -d) end
  end
end

let is_prime n =
  1 < n
  && loop d = 2 in
       if n < d * d then
         1
       else
         # If n has factors, the least is at most its square root.
         if divides (d) (n) then 0 else recur (d + 1) end
       end
     end
end

let main limit =
  loop n = 2 and found = 0 in
    if n < limit then recur (n + 1) (found + is_prime (n)) else found end
  end
end
