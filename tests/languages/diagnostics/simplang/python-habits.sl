def square(n):
  return n * n

let count n =
  total = 0
  total + n
end

let main n =
  while n < 10 do n end
end
