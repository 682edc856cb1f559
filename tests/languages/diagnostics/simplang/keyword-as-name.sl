let loop n = n end

let span start end = end + -start end

let main n = let in = loop (n) in in end end
