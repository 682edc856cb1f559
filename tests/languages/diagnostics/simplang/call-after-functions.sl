let main n = n end

main (5)
