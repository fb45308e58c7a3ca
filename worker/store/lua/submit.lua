-- New jobs leave this fraction of the store's memory free, for results that are larger than expected.
local MEMORY_MARGIN = 0.1
-- The log holds the commands that made a job beside the job itself.
local LOGGED_PER_STORED = 2

-- What there is too little of for so many more bytes, if anything. A negative `disk_room` is unknown.
local function shortage(bytes, disk_room)
  local info = redis.pcall('INFO', 'memory')
  if type(info) ~= 'string' then info = '' end  -- a hosted Redis may withhold it
  local used, limit = tonumber(info:match('\nused_memory:(%d+)')) or 0, tonumber(info:match('\nmaxmemory:(%d+)')) or 0
  local reserved = tonumber(redis.call('GET', key('reserved'))) or 0
  -- To rewrite its log, the store puts a copy of all that it holds on the disk.
  if disk_room >= 0 and disk_room < used + LOGGED_PER_STORED * (reserved + bytes) then return {'disk'} end
  local left = limit * (1 - MEMORY_MARGIN) - used - reserved
  if limit > 0 and left < bytes then return {'memory', bytes, math.max(left, 0)} end
end

function operations.shortage(disk_room)
  return shortage(0, tonumber(disk_room))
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
  redis.call('INCRBY', key('reserved'), job.reserved)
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
    return {'too_many'}
  end
  local short = terms.is_full and {'memory'} or shortage(terms.bytes, terms.disk_room)
  if short then return {'full', short} end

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
  local messages = {}
  for queue in pairs(added) do
    if terms.batch then withdraw(queue, BATCH) end  -- its jobs go in among those of other batches
    add_job_messages(messages, queue, terms.batch and BATCH or SINGLE)
  end
  return {'accepted', terms.id, messages}
end
