-- catalog.lua [SECONDS]: loads records, prints "ready", then reads one field of each in a loop.
-- After SECONDS, if given, it prints a checksum and exits. They are seconds of processor time,
-- since Lua has no other clock with fractions.
local seconds = arg[1] and assert(tonumber(arg[1]), "SECONDS must be a number") or math.huge
local records = {}
for i = 1, 400000 do
  records[i] = {price = i, notes = {tostring(i), {i}, {i, i}, ("x"):rep(i % 60) .. i}}
end
print("ready")
io.stdout:flush()
local deadline = os.clock() + seconds
local total
repeat
  total = 0
  for i = 1, #records do total = total + records[i].price end
until os.clock() >= deadline
print("checksum " .. total)
