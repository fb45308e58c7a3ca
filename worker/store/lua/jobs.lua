local function cancel(job)
  if job.status ~= 'queued' and job.status ~= 'running' then return end
  redis.call('HSET', job.key, 'cancel_requested', 1)
  redis.call('HDEL', key('searches'), job.id)
  if job.status == 'queued' then end_job(job, 'cancelled') end
end

local function erase(kind, id, record)
  if record.idempotency_key then redis.call('DEL', key('idempotency', record.owner, record.idempotency_key)) end
  redis.call('ZREM', key('webhooks'), kind .. ':' .. id)
  redis.call('DEL', key(kind, id))
end

local function delete(job)
  if job.status == 'queued' or job.status == 'running' then end_job(job, 'cancelled') end
  for _, term in ipairs(cjson.decode(job.terms)) do redis.call('ZREM', key('index', job.owner, term), job.id) end
  redis.call('ZREM', key('index', job.owner, 'status', job.status), job.id)
  redis.call('ZREM', key('ended'), job.id)
  erase('job', job.id, job)
  if job.batch_id then
    local batch = fields_of(key('batch', job.batch_id), {'owner', 'idempotency_key'})
    redis.call('HINCRBY', batch.key, job.status, -1)
    if redis.call('EXISTS', key('index', job.owner, 'batch', job.batch_id)) == 0 then
      erase('batch', job.batch_id, batch)
    end
  end
end

local function for_each_own_job(action, owner, ...)
  local found = 0
  for _, id in ipairs({...}) do
    local job = read_job(id)
    if job and job.owner == owner then
      action(job)
      found = found + 1
    end
  end
  return found
end

function operations.cancel(...) return for_each_own_job(cancel, ...) end
function operations.delete(...) return for_each_own_job(delete, ...) end

-- Walks the shortest of the terms' indexes, newest first. Returns the ids found and where it stopped, if it did.
function operations.find(owner, before, wanted, ...)
  local indexes, found, STRIDE = {}, {}, 1000
  for i, term in ipairs({...}) do
    indexes[i] = {key = key('index', owner, term), size = redis.call('ZCARD', key('index', owner, term))}
  end
  table.sort(indexes, function(a, b) return a.size < b.size end)
  local page = redis.call('ZRANGE', indexes[1].key, '(' .. before, 0, 'BYSCORE', 'REV', 'LIMIT', 0, STRIDE, 'WITHSCORES')
  for i = 1, #page, 2 do
    local matches = true
    for other = 2, #indexes do matches = matches and redis.call('ZSCORE', indexes[other].key, page[i]) end
    if matches then found[#found + 1] = page[i] end
    if #found == tonumber(wanted) then return {found, page[i + 1]} end
  end
  return {found, #page == 2 * STRIDE and page[#page]}
end
