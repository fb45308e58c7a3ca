-- Every change to the store is one call of one operation, so it happens whole or not at all.
-- A full store refuses only new jobs (see submit.lua): those it has accepted must still end.
--
-- Keys, all under "pinchworks:":
--   job:ID, batch:ID        hash    the record
--   index:OWNER:TERM        zset    job ids by age, for each of a job's terms and for its status
--   idempotency:OWNER:KEY   string  "ID FINGERPRINT"; goes with its record
--   queue:NAME              zset    queued jobs, next first
--   sent:NAME               zset    those of them that have a Celery message (see messages.lua)
--   leases                  zset    running jobs, by when they count as lost
--   ended                   zset    ended jobs, by when they ended
--   processes:NAME          zset    worker processes, by when they count as gone
--   searches                hash    for each job that wants assistants, the number of its newest invitation
--   assistants              zset    their tasks, by when they count as gone
--   board:ID                hash    the notes that such a job and its assistants share
--   checkpoint:ID           hash    the best result of a search so far, until the job ends
--   webhooks                zset    records with a webhook to send, by when it is due
--   reserved                string  the bytes set aside for results that are still to come
--   metrics                 hash    counters
local PREFIX = 'pinchworks:'
local QUEUES = {'quick', 'search'}
local operations = {}

-- Milliseconds by the store's clock, so that the hosts' clocks need not agree.
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function key(...)
  return PREFIX .. table.concat({...}, ':')
end

local function fields_of(record, names)
  local values, found = redis.call('HMGET', record, unpack(names)), {key = record}
  for i, name in ipairs(names) do found[name] = values[i] end
  return found
end

local function read_job(id)
  local job = fields_of(key('job', id), {
    'id', 'owner', 'analysis', 'queue', 'rank', 'sequence', 'terms', 'status', 'attempts', 'format',
    'reserved', 'invitations', 'cancel_requested', 'created_at', 'started_at', 'batch_id', 'webhook_url',
    'idempotency_key'})
  return job.id and job
end

local function count(amount, ...)
  redis.call('HINCRBYFLOAT', key('metrics'), table.concat({...}, ' '), amount)
end

local function observe(histogram, job, since)
  local seconds, bucket = math.max(now - since, 0) / 1000, '+Inf'
  for _, bound in ipairs({$BUCKETS}) do
    if seconds <= bound then bucket = bound break end
  end
  count(1, histogram, job.analysis, bucket)
  count(seconds, histogram, job.analysis, 'sum')
end

local function set_status(job, status)
  redis.call('ZREM', key('index', job.owner, 'status', job.status), job.id)
  redis.call('ZADD', key('index', job.owner, 'status', status), job.sequence, job.id)
  redis.call('HSET', job.key, 'status', status)
  if job.batch_id then
    redis.call('HINCRBY', key('batch', job.batch_id), job.status, -1)
    redis.call('HINCRBY', key('batch', job.batch_id), status, 1)
  end
  job.status = status
end

local function dequeue(job)
  redis.call('ZREM', key('queue', job.queue), job.id)
  redis.call('ZREM', key('sent', job.queue), job.id)
end

local function release(job)
  if job.status == 'queued' then return dequeue(job) end
  redis.call('ZREM', key('leases'), job.id)
  redis.call('HDEL', key('searches'), job.id)
  redis.call('HDEL', job.key, 'brief')
  redis.call('DEL', key('board', job.id))
end

local function announce_end(kind, id, webhook_url)
  redis.call('HSET', key(kind, id), 'ended_at', now)
  if webhook_url then redis.call('ZADD', key('webhooks'), now, kind .. ':' .. id) end
  redis.call('PUBLISH', key('endings'), id)
end

local function write(job, ...)
  if select('#', ...) > 0 then redis.call('HSET', job.key, ...) end
  -- What is written may be compressed, which format 1 does not allow.
  if job.format == '1' then redis.call('HSET', job.key, 'format', 2) end
end

-- A search that ends without a result of its own gets the best that it had saved.
local function fall_back_on_checkpoint(job)
  local checkpoint = key('checkpoint', job.id)
  if redis.call('EXISTS', checkpoint) == 0 then return end
  if redis.call('HEXISTS', job.key, 'result') == 0 then write(job, unpack(redis.call('HGETALL', checkpoint))) end
  redis.call('DEL', checkpoint)
end

local function end_job(job, status)
  fall_back_on_checkpoint(job)
  if job.status == 'running' then observe('run', job, job.started_at) end
  count(1, 'ended', job.analysis, status)
  release(job)
  if job.reserved and redis.call('DECRBY', key('reserved'), job.reserved) <= 0 then
    redis.call('DEL', key('reserved'))
  end
  set_status(job, status)
  redis.call('ZADD', key('ended'), now, job.id)
  announce_end('job', job.id, job.webhook_url)
  if job.batch_id then
    local batch = fields_of(key('batch', job.batch_id), {'queued', 'running', 'webhook_url'})
    if batch.queued + batch.running == 0 then announce_end('batch', job.batch_id, batch.webhook_url) end
  end
end

local function live_processes(queue)
  return redis.call('ZCOUNT', key('processes', queue), now, '+inf')
end
