# loops: 60000
# A search whose exit test is quadratic.
let root n = loop r = 0 in if n < (r + 1) * (r + 1) then r else recur (r + 1) end end end

let main count =
  loop i = 0 and total = 0 in
    if i < count then recur (i + 1) (total + root (i * 1777)) else total end
  end
end
