let outside n =
  if n < 1 then 0 else recur (n + -1) end
end

let operand n =
  loop i = n in if i < 1 then 1 else i * recur (i + -1) end end
end

let shortcut n =
  loop i = n in i == 0 || recur (i + -1) end
end

let elsewhere n =
  loop i = n in
    let j = recur (i) in
      if recur (j) then outside (recur (j)) else recur end
    end
  end
end
