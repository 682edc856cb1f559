let add(a, b) =
  a + b
end

let main n =
  let x = add(n, 1), y = 2 in
    add (x) (y)
  end
end
