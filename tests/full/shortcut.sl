let forever x = loop x = x in recur (x + 1) end end

let main a =
  10 * (a == 0 && forever (a)) + (a || forever (a))
end
