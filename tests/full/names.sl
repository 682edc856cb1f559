let printf int return = int + 2 * return end
let class _ int64_t = printf (_) (int64_t) end
let iffy x1 x2 X1 = class (x1) (x2) + 100 * X1 end

let main argc NULL =
  let letter = 1 and end_ = 2 and in2 = 3 and _loop = 4 and End = 5 in
    iffy (argc) (NULL) (letter + end_ * in2 + _loop * End)
  end
end
