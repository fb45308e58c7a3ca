function operations.revoke_lease(task, attempt)
  redis.call('ZREM', key('assistants'), task)
  if held(task, attempt) then redis.call('ZADD', key('leases'), 0, task) end
end

function operations.cancel_task(task)
  local job = read_job(task)
  if job then cancel(job) else redis.call('ZREM', key('assistants'), task) end
end

function operations.recover(most_losses, problem)
  local recovered = {}
  for _, id in ipairs(redis.call('ZRANGE', key('leases'), 0, now, 'BYSCORE')) do
    local job = read_job(id)
    if not job then
      redis.call('ZREM', key('leases'), id)
    elseif job.cancel_requested or redis.call('HINCRBY', job.key, 'losses', 1) < tonumber(most_losses) then
      requeue(job, 'worker_lost')
    else
      redis.call('HSET', job.key, 'error', problem)
      end_job(job, 'failed')
    end
    if job then recovered[#recovered + 1] = {id, job.status} end
  end
  return recovered
end

function operations.expire(age, most)
  local ids = redis.call('ZRANGE', key('ended'), 0, now - age, 'BYSCORE', 'LIMIT', 0, most)
  for _, id in ipairs(ids) do
    local job = read_job(id)
    if job then delete(job) else redis.call('ZREM', key('ended'), id) end
  end
  return #ids
end

function operations.gauges(queue)
  return {redis.call('ZCARD', key('queue', queue)), live_processes(queue)}
end

-- Hides them from other reapers meanwhile; if this reaper dies, they come due again.
function operations.take_webhooks(most, lease)
  local due = redis.call('ZRANGE', key('webhooks'), 0, now, 'BYSCORE', 'LIMIT', 0, most)
  for _, name in ipairs(due) do redis.call('ZADD', key('webhooks'), now + lease, name) end
  return due
end

function operations.record_delivery(name, status, delay)
  if not redis.call('ZSCORE', key('webhooks'), name) then return end
  if status == 'pending' then
    redis.call('ZADD', key('webhooks'), now + delay, name)
  else
    redis.call('ZREM', key('webhooks'), name)
  end
  if redis.call('EXISTS', key(name)) == 0 then return end
  count(1, 'webhook', status == 'pending' and 'retried' or status)
  redis.call('HINCRBY', key(name), 'webhook_attempts', 1)
  redis.call('HSET', key(name), 'webhook_status', status)
end
