# The number of shortest ways through a grid of streets, by the plainest recursion there is.

let ways east north =
  if east < 1 || north < 1 then
    1
  else
    ways (east + -1) (north) + ways (east) (north + -1)
  end
end

let main east north =
  ways (east) (north)
end
