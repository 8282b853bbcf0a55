-- A game's entities: tables, closures and strings, of which each frame replaces many.
local ENTITIES, FRAMES = 70000, 7

local state = 1
local function random_below(limit)
  state = state * 48271 % 2147483647
  return state % limit
end

local function new_entity(id)
  local speed = 1 + random_below(9)
  local inventory = {}
  for slot = 1, id % 4 do
    inventory[slot] = {kind = "item-" .. random_below(5000), count = slot}
  end
  return {
    name = ("entity-%d"):format(id),
    position = {x = random_below(1000), y = random_below(1000)},
    inventory = inventory,
    step = function(from) return {x = (from.x + speed) % 1000, y = (from.y + 1) % 1000} end,
  }
end

local entities = {}
for id = 1, ENTITIES do entities[id] = new_entity(id) end
io.read("a")

for frame = 1, FRAMES do
  local log = {}
  for id, entity in ipairs(entities) do
    entity.position = entity.step(entity.position)
    if random_below(8) == 0 then
      log[#log + 1] = entity.name .. " left at " .. entity.position.x
      entities[id] = new_entity(frame * ENTITIES + id)
    end
  end
  print(frame, #log, #table.concat(log, "\n"), log[#log])
end
