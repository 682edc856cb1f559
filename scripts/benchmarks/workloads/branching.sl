# plain: 17
# Tree recursion in which no call repeats.
let spread depth x =
  if depth < 1 then x * x + depth
  else
    spread (depth + -1) (x * 48271 + 1) * 5 + spread (depth + -1) (x * 69621 + 2) * 3
      + spread (depth + -1) (x * 16807 + 3)
  end
end

let main depth = spread (depth) (depth) end
