let add a b = a + b end

let twice x = add x x end

let down n = if n < 1 then 0 else down n+-1 end end

let main a b =
  loop a = a and b = twice -1 in
    if a < b then recur a -b else add (a) 1 + twice a end
  end
end
