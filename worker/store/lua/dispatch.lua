-- A batch has more arguments than Lua can unpack, so `submit` reads its jobs from ARGV itself.
return operations[ARGV[1]](unpack(ARGV, 2, ARGV[1] == 'submit' and 2 or #ARGV))
