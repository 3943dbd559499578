"""The Lua scripts with which the Redis store writes.

Redis runs a script without interruption, and logs it to disk as a whole. So no write can be left
half done.

The keys all begin with `budget:`
    format            the version of this layout
    clock             a counter that gives the order of submissions and of turns
    jobs              a sorted set of every job, in the order of submission
    engines           a set of the engines that have unfinished jobs
    rota:ENGINE       a sorted set of unfinished jobs, in the order of their last turns
    cells:NAME        a hash
    blobs:NAME        a hash

A mapping is passed in ARGV as the number of its entries, followed by each key and its value. An
empty value means that the key is absent, or is to be deleted.

A full Redis refuses a script only at the script's first write, and only if that write could take
memory. A script that ends or deletes a job begins by deleting, so it always runs.
"""

# next_argument() returns the next item of ARGV.
# write_mapping(key) takes a mapping from ARGV, and writes it into the hash `key`.
# leave_rota(name) takes a job out of its rota, and forgets any engine that has no job left.
_HELPER_FUNCTIONS = """
local position = 0
local function next_argument()
  position = position + 1
  return ARGV[position]
end
local function write_mapping(key)
  for _ = 1, tonumber(next_argument()) do
    local field = next_argument()
    local value = next_argument()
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

# ARGV: a deadline, the format, the engine, and then each job's name, cells and blobs.
# It returns 0, and writes nothing, after the deadline. A frozen Redis runs the script when it
# wakes, which may be long after the submitter was told that the submission failed.
# Subtracting 2^52 puts a new job ahead of every job that has had a turn.
ADD_JOBS = f"""{_HELPER_FUNCTIONS}
local deadline = tonumber(next_argument())
local now = redis.call('TIME')
if now[1] + now[2] / 1e6 > deadline then return 0 end
redis.call('SETNX', 'budget:format', next_argument())
local engine = next_argument()
redis.call('SADD', 'budget:engines', engine)
while position < #ARGV do
  local name = next_argument()
  local number = redis.call('INCR', 'budget:clock')
  redis.call('ZADD', 'budget:jobs', number, name)
  redis.call('ZADD', 'budget:rota:' .. engine, number - 2^52, name)
  write_mapping('budget:cells:' .. name)
  write_mapping('budget:blobs:' .. name)
end
return 1
"""

# ARGV: the name, the expected cells, "1" to leave the rota or else "0", the cells and the blobs.
# It returns 0, and writes nothing, if a cell is not as expected.
APPLY_CHANGE = f"""{_HELPER_FUNCTIONS}
local name = next_argument()
for _ = 1, tonumber(next_argument()) do
  local field = next_argument()
  local expected = next_argument()
  if (redis.call('HGET', 'budget:cells:' .. name, field) or '') ~= expected then return 0 end
end
if next_argument() == '1' then leave_rota(name) end
write_mapping('budget:cells:' .. name)
write_mapping('budget:blobs:' .. name)
return 1
"""

# ARGV: the job's name.
DELETE = f"""{_HELPER_FUNCTIONS}
local name = next_argument()
redis.call('DEL', 'budget:cells:' .. name, 'budget:blobs:' .. name)
redis.call('ZREM', 'budget:jobs', name)
leave_rota(name)
"""

# ARGV: the engine. It returns the first job of the rota, and moves it to the end. If there is
# only one job, nothing needs to be written.
ROTATE = """
local rota = 'budget:rota:' .. ARGV[1]
local first_two = redis.call('ZRANGE', rota, 0, 1)
if first_two[2] then redis.call('ZADD', rota, redis.call('INCR', 'budget:clock'), first_two[1]) end
return first_two[1]
"""
