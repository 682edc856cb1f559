# 1 if the decimal digits of n read the same in both directions, and otherwise 0.

let tenth n =
  loop q = 0 and n = n in
    if 9 < n then recur (q + 1) (n + -10) else q end
  end
end

let mirror n =
  loop n = n and image = 0 in
    if 0 < n then
      let front = tenth (n) and digit = n + -10 * front in
        recur (front) (10 * image + digit)
      end
    else
      image
    end
  end
end

let main n =
  mirror (n) == n
end
