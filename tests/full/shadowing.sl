let x x x = x end

let main x y =
  let x = x (y) (x + 1) and
      y = x * 10 and
      x = y + x
  in
    loop i = 0 and x = x and x = x + 1 in
      if i < 2 then recur (i + 1) (-1) (x + let x = 1000 in x end) else x end
    end + y
  end
end
