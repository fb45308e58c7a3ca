-- A batch's jobs rank behind every single job, and in turn with those of other batches.
local BATCH_RANK = 1e12
-- New jobs leave this share of the store's memory to the results of accepted ones.
local RESERVE = 0.1

local function has_room(bytes)
  local memory = redis.pcall('INFO', 'memory')
  if type(memory) ~= 'string' then return true end  -- a hosted Redis may withhold INFO
  local most = tonumber(memory:match('\nmaxmemory:(%d+)')) or 0
  return most == 0 or memory:match('\nused_memory:(%d+)') + bytes < most * (1 - RESERVE)
end

function operations.has_room()
  return has_room(0) and 1 or 0
end

local function create(record, values)
  local flat = {'created_at', now}
  for name, value in pairs(values) do
    flat[#flat + 1] = name
    flat[#flat + 1] = value
  end
  redis.call('HSET', record, unpack(flat))
end

local function first_batch_rank(queue)
  local first = redis.call('ZRANGE', key('queue', queue), BATCH_RANK, '+inf', 'BYSCORE', 'LIMIT', 0, 1, 'WITHSCORES')
  return tonumber(first[2]) or BATCH_RANK
end

local function enqueue(job, request)
  job.request, job.status, job.attempts = request, 'queued', 0
  create(key('job', job.id), job)
  for _, term in ipairs(cjson.decode(job.terms)) do
    redis.call('ZADD', key('index', job.owner, term), job.sequence, job.id)
  end
  redis.call('ZADD', key('index', job.owner, 'status', 'queued'), job.sequence, job.id)
  redis.call('ZADD', key('queue', job.queue), job.rank, job.id)
end

-- ARGV: the operation, the terms of the submission, then each job's fields and request.
function operations.submit(terms)
  terms = cjson.decode(terms)
  local total = (#ARGV - 2) / 2
  local idempotency = terms.idempotency_key and key('idempotency', terms.owner, terms.idempotency_key)
  local earlier = idempotency and redis.call('GET', idempotency)
  if earlier then
    local id, fingerprint = earlier:match('(%S+) (%S+)')
    return {fingerprint == terms.fingerprint and 'accepted' or 'conflict', id, {}}
  end
  if redis.call('ZCARD', key('index', terms.owner, 'status', 'queued')) + total > terms.max_queued then
    return {'too_many', '', {}}
  end
  if not has_room(terms.bytes) then return {'full', '', {}} end

  local sequence = redis.call('INCRBY', key('sequence'), total) - total
  local first_rank, added = {}, {}
  for i = 1, total do
    local job = cjson.decode(ARGV[2 * i + 1])
    added[job.queue] = (added[job.queue] or 0) + 1
    job.sequence, job.rank = sequence + i, sequence + i
    if terms.batch then
      first_rank[job.queue] = first_rank[job.queue] or first_batch_rank(job.queue)
      job.rank = first_rank[job.queue] + added[job.queue]
    end
    enqueue(job, ARGV[2 * i + 2])
  end
  if terms.batch then create(key('batch', terms.id), terms.batch) end
  if idempotency then redis.call('SET', idempotency, terms.id .. ' ' .. terms.fingerprint) end
  local calls = {}
  for queue, pieces in pairs(added) do calls[#calls + 1] = {queue, calls_needed(queue, pieces)} end
  return {'accepted', terms.id, calls}
end
