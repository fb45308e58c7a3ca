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
  redis.call('HDEL', job.key, 'started_at')
  local saved_cost = redis.call('HGET', key('checkpoint', job.id), 'best_cost')
  if saved_cost then
    redis.call('HSET', job.key, 'best_cost', saved_cost)
  else  -- it starts again from the beginning
    redis.call('HDEL', job.key, 'fraction', 'best_cost', 'seconds_spent')
  end
  redis.call('ZADD', key('queue', job.queue), job.rank, job.id)
  withdraw(job.queue, priority_of(job))
end

local function attempt_fields(job)
  local fields = redis.call(
    'HMGET', job.key, 'format', 'analysis', 'request_id', 'request', 'seconds_spent', 'fraction', 'best_cost')
  fields[#fields + 1] = redis.call('HGET', key('checkpoint', job.id), 'result')
  return fields
end

-- Returns the job's status if the message is out of date; else the attempt, and the messages that follow.
function operations.claim(id, attempt, lease)
  local job = read_job(id)
  if not job then return 'deleted' end
  if job.status ~= 'queued' or job.attempts + 1 ~= tonumber(attempt) then return job.status end
  if job.attempts == '0' then observe('wait', job, job.created_at) end
  dequeue(job)
  set_status(job, 'running')
  redis.call('HSET', job.key, 'attempts', attempt, 'started_at', now)
  redis.call('ZADD', key('leases'), now + lease, id)
  return {attempt_fields(job), add_job_messages({}, job.queue, priority_of(job))}
end

function operations.renew(id, attempt, lease, fraction, best_cost, seconds_spent)
  local job = held(id, attempt)
  if not job then return 'lost' end
  redis.call('ZADD', key('leases'), now + lease, id)
  redis.call('HSET', job.key, 'fraction', fraction, 'best_cost', best_cost, 'seconds_spent', seconds_spent)
  return job.cancel_requested and 'cancel' or 'go_on'
end

function operations.save_checkpoint(id, attempt, ...)
  if held(id, attempt) then redis.call('HSET', key('checkpoint', id), ...) end
end

function operations.finish(id, attempt, status, ...)
  local job = held(id, attempt)
  if not job then return false end
  write(job, ...)
  end_job(job, job.cancel_requested and 'cancelled' or status)
  return job.status
end

function operations.requeue(id, attempt)
  local job = held(id, attempt)
  if job then requeue(job, 'shutdown') end
end

function operations.invite(id, attempt, brief)
  local job = held(id, attempt)
  if not job or job.cancel_requested then return {} end
  redis.call('HSET', job.key, 'brief', brief)
  redis.call('HSET', key('searches'), id, redis.call('HINCRBY', job.key, 'invitations', 1))
  return add_assistant_messages({})
end

-- The job that an assistant's task is for, while its invitation stands.
local function inviting(task, attempt)
  local id, invitation = task:match('^(%x+)-(%d+)')
  local job = held(id, attempt)
  return job and not job.cancel_requested and job.invitations == invitation and job
end

function operations.join(task, attempt)
  local job = inviting(task, attempt)
  if job then return {attempt_fields(job), redis.call('HGET', job.key, 'brief')} end
  redis.call('ZREM', key('assistants'), task)
end

-- An assistant leaves for a job that waits in one of its worker's queues, or for a search with fewer.
function operations.renew_assistant(task, attempt, lease, ...)
  local job = inviting(task, attempt)
  local is_wanted = job
  for _, queue in ipairs({...}) do is_wanted = is_wanted and redis.call('EXISTS', key('queue', queue)) == 0 end
  if is_wanted then
    local counts, neediest = assistants_by_search()
    is_wanted = not counts[job.id] or counts[job.id] <= counts[neediest] + 1
  end
  if is_wanted then redis.call('ZADD', key('assistants'), now + lease, task) return 1 end
  redis.call('ZREM', key('assistants'), task)
  return 0
end

-- An assistant that returns of its own accord has found nothing more to do, and nor would another.
function operations.leave(task, attempt, is_done)
  redis.call('ZREM', key('assistants'), task)
  local job = is_done == '1' and inviting(task, attempt)
  if job then redis.call('HDEL', key('searches'), job.id) end
end

function operations.post(id, attempt, name, note)
  if held(id, attempt) then redis.call('HSET', key('board', id), name, note) end
end

function operations.notes(id, attempt)
  return held(id, attempt) and redis.call('HGETALL', key('board', id)) or {}
end

function operations.register(process, lease, ...)
  for _, queue in ipairs({...}) do
    redis.call('ZREMRANGEBYSCORE', key('processes', queue), 0, now)
    redis.call('ZADD', key('processes', queue), now + lease, process)
  end
end
