let main a=if a<1then-a+-1else(a)*2end end
