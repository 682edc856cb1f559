#!/usr/bin/env simplc
# header

# doc of f
let f x  # the input
    y    # other
    =    # returns
  # first thing

  let a = 1 and  # one
      # about b
      bb = 2 and  # two
                  # still two

      c = 3   # three
  in          # body
    if a < b  # why
    then
      1  # yes
    # otherwise
    else if b < c then
      # inside
      2
      # after two

    # last
    else       # neither
      a +      # first
      b * 2 +  # second
      c
    end  # inner
    end  # outer
    # dangling
  end
end  # f
# trailing about f

let g x =
  loop            # vars
       i = 0      # counter
       and s = 0  # sum
  in
    recur      # again
      (i + 1)  # next
      (s + i)
  end
end

let h x =
  x    # a
  + 2  # b
  + 3
end

let long a_parameter_name another_parameter_name yet_another_parameter_name
    and_one_more_name the_last =
  if a_parameter_name < another_parameter_name
     && yet_another_parameter_name < and_one_more_name
     || the_last == 0
  then
    1 + 2 + 3 + 4 + 5 + 6 + 7 + 8 + 9 + 10 + 11 + 12 + 13 + 14 + 15 + 16 + 17
    + 18 + 19 + 20 + 21 + 22 + 23 + 24 + 25 + 26 + 27 + 28 + 29 + 30
  else
    g
      (g
         (g
            (a_parameter_name * another_parameter_name
               * yet_another_parameter_name * and_one_more_name
             + 1)))
  end
end

let k x =
  let y =
        if x < 1 then
          let z = 2 in
            z
          end
        else
          loop i = 0 in
            if i < x then recur (i + 1) else i end
          end
        end
  in
    y
  end
end

let m x =
  if x < 1 then
    0
  else  # c
    if x < 2 then 1 else 2 end
  end
end
# the end
