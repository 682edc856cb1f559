let answer = 42 end

let limit = 10

let main () = answer + limit end
