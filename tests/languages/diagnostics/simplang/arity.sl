let add a b = a + b end

let main n =
  loop i = add (n) and j = add (1) (2) (3) in
    if i < j then recur (i + 1) else add () end
  end
end
