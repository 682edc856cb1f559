# loops: 20000
# An affine step, taken many times.
let skip seed steps =
  loop seed = seed and done = 0 in
    if done < steps then recur (seed * 25214903917 + 11) (done + 1) else seed end
  end
end

let main count =
  loop i = 0 and seed = 1 in
    if i < count then recur (i + 1) (skip (seed * seed + i) (i)) else seed end
  end
end
