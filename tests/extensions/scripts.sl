let printf int return = int + 2 * return end
let class _ int64_t = printf (_) (int64_t) end
let größe π goto = class (π) (goto) + 1 end
let main argc NULL = größe (argc) (NULL) end
