-- The job, if this attempt is still the one that may write to it.
local function held(id, attempt)
  local job = read_job(id)
  return job and job.status == 'running' and job.attempts == attempt and job
end

local function requeue(job, reason)
  if job.cancel_requested then return end_job(job, 'cancelled') end
  count(1, 'requeued', reason)
  release(job)
  set_status(job, 'queued')
  redis.call('HDEL', job.key, 'fraction', 'best_cost', 'started_at')
  redis.call('ZADD', key('queue', job.queue), job.rank, job.id)
end

function operations.claim(queue, holder, lease)
  local job
  repeat
    local id = redis.call('ZPOPMIN', key('queue', queue))[1]
    if not id then return false end
    job = read_job(id)
  until job
  if job.attempts == '0' then observe('wait', job, job.created_at) end
  set_status(job, 'running')
  redis.call('HSET', job.key, 'attempts', job.attempts + 1, 'started_at', now, 'holder', holder)
  redis.call('ZADD', key('leases'), now + lease, job.id)
  return redis.call('HMGET', job.key, 'id', 'attempts', 'format', 'analysis', 'request_id', 'request')
end

function operations.renew(id, attempt, lease, fraction, best_cost)
  local job = held(id, attempt)
  if not job then return 'lost' end
  redis.call('ZADD', key('leases'), now + lease, id)
  redis.call('HSET', job.key, 'fraction', fraction, 'best_cost', best_cost)
  return job.cancel_requested and 'cancel' or 'go_on'
end

function operations.finish(id, attempt, status, ...)
  local job = held(id, attempt)
  if not job then return false end
  if select('#', ...) > 0 then redis.call('HSET', job.key, ...) end
  end_job(job, job.cancel_requested and 'cancelled' or status)
  return job.status
end

function operations.requeue(id, attempt)
  local job = held(id, attempt)
  if job then requeue(job, 'shutdown') end
end

function operations.invite(id, attempt, brief)
  local job = held(id, attempt)
  if not job or job.cancel_requested then return 0 end
  local number = redis.call('HINCRBY', job.key, 'invitations', 1)
  redis.call('HSET', job.key, 'brief', brief)
  redis.call('HSET', key('searches'), id, attempt .. ' ' .. number)
  return calls_needed(job.queue, live_processes(job.queue) - 1)
end

function operations.post(id, attempt, name, note)
  if held(id, attempt) then redis.call('HSET', key('board', id), name, note) end
end

function operations.notes(id, attempt)
  return held(id, attempt) and redis.call('HGETALL', key('board', id)) or {}
end

function operations.register(queue, process, lease)
  redis.call('ZREMRANGEBYSCORE', key('processes', queue), 0, now)
  redis.call('ZADD', key('processes', queue), now + lease, process)
end
