# plain: 100000000
let main count =
  loop left = count and x = 7 and y = 1 in
    if left == 0 then x + y else recur (left + -1) (x * y + left) (y * y + 2 * x + 1) end
  end
end
