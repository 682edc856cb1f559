let main n =
  loop root = 0 in
    if n < (root + 1) * (root + 1) then root else
      recur (loop step = 1 in
               if n < (root + 2 * step) * (root + 2 * step) then root + step else recur (2 * step) end
             end)
    end
  end
end
