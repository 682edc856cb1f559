let first n =
  let a = b + 1 and b = 2 in a end
end

let second n =
  let c = 1 in c end + c
end

let third n =
  let d = d + 1 in d end
end

let main n = first + n (2) end
