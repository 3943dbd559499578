"""The Redis store's writes. Redis runs a script whole, and logs it to disk whole.

Keys, all under `budget:`
    format            the number of this layout
    clock             a counter that orders jobs and turns
    jobs              sorted set of every job, by submission
    engines           set of those with unfinished jobs
    rota:ENGINE       sorted set of unfinished jobs, by their last turn
    cells:NAME        hash
    blobs:NAME        hash

A list of pairs comes in ARGV as a count and then the pairs. An empty value stands for absence.

A full Redis refuses a script only at its first write, and only if that could take memory. A script
that ends or deletes a job begins by deleting, and so always runs.
"""

_SHARED = """
local at = 0
local function take() at = at + 1; return ARGV[at] end
local function put(key)
  for _ = 1, tonumber(take()) do
    local field, value = take(), take()
    if value == '' then redis.call('HDEL', key, field)
    else redis.call('HSET', key, field, value) end
  end
end
local function leave_rota(name)
  for _, engine in ipairs(redis.call('SMEMBERS', 'budget:engines')) do
    redis.call('ZREM', 'budget:rota:' .. engine, name)
    if redis.call('EXISTS', 'budget:rota:' .. engine) == 0 then
      redis.call('SREM', 'budget:engines', engine)
    end
  end
end
"""

# A frozen Redis runs the command when it thaws, long after the submitter was told that it failed.
ADD = f"""{_SHARED}
local deadline, now = tonumber(take()), redis.call('TIME')
if now[1] + now[2] / 1e6 > deadline then return 0 end
redis.call('SETNX', 'budget:format', take())
local engine = take()
redis.call('SADD', 'budget:engines', engine)
while at < #ARGV do
  local name, number = take(), redis.call('INCR', 'budget:clock')
  redis.call('ZADD', 'budget:jobs', number, name)
  redis.call('ZADD', 'budget:rota:' .. engine, number - 2^52, name)
  put('budget:cells:' .. name)
  put('budget:blobs:' .. name)
end
return 1
"""

CHANGE = f"""{_SHARED}
local name = take()
for _ = 1, tonumber(take()) do
  if (redis.call('HGET', 'budget:cells:' .. name, take()) or '') ~= take() then return 0 end
end
if take() == '1' then leave_rota(name) end
put('budget:cells:' .. name)
put('budget:blobs:' .. name)
return 1
"""

DELETE = f"""{_SHARED}
local name = take()
redis.call('DEL', 'budget:cells:' .. name, 'budget:blobs:' .. name)
redis.call('ZREM', 'budget:jobs', name)
leave_rota(name)
"""

ROTATE = """
local rota = 'budget:rota:' .. ARGV[1]
local first = redis.call('ZRANGE', rota, 0, 1)
if first[2] then redis.call('ZADD', rota, redis.call('INCR', 'budget:clock'), first[1]) end
return first[1]
"""
