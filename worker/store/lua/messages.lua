-- Celery keeps a list of messages for each queue and priority. Each list mirrors the first jobs of that
-- priority in the queue, in their order. When that order changes, the list is emptied and sent again.
local SINGLE, BATCH, ASSISTANT = 0, 1, 2
-- A batch's jobs rank behind every single job, and in turn with those of other batches.
local BATCH_RANK = 1e12
local RANKS = {[SINGLE] = {0, BATCH_RANK - 1}, [BATCH] = {BATCH_RANK, '+inf'}}
-- The most messages in a list: enough for an autoscaler to see a backlog, and few enough to send again.
local WINDOW = 200
-- Milliseconds for an assistant's message to reach a process.
local ASSISTANT_DELAY = 10000

local function celery_list(queue, priority)
  return 'pinchworks.' .. queue .. (priority == SINGLE and '' or ':' .. priority)
end

local function priority_of(job)
  return tonumber(job.rank) < BATCH_RANK and SINGLE or BATCH
end

local function count_in(set, queue, priority)
  return redis.call('ZCOUNT', key(set, queue), unpack(RANKS[priority]))
end

local function first_in(set, queue, priority, most)
  local low, high = unpack(RANKS[priority])
  return redis.call('ZRANGE', key(set, queue), low, high, 'BYSCORE', 'LIMIT', 0, most)
end

local function withdraw(queue, priority)
  redis.call('DEL', celery_list(queue, priority))
  redis.call('ZREMRANGEBYSCORE', key('sent', queue), unpack(RANKS[priority]))
end

local function add_job_messages(messages, queue, priority)
  local sent = count_in('sent', queue, priority)
  if sent > WINDOW / 2 or sent >= count_in('queue', queue, priority) then return messages end
  for _, id in ipairs(first_in('queue', queue, priority, WINDOW)) do
    if not redis.call('ZSCORE', key('sent', queue), id) then
      local job = fields_of(key('job', id), {'analysis', 'rank', 'attempts'})
      if job.analysis then
        redis.call('ZADD', key('sent', queue), job.rank, id)
        messages[#messages + 1] = {id, job.analysis, queue, priority, job.attempts + 1}
      else  -- only a Redis that evicts keys loses a record
        redis.call('ZREM', key('queue', queue), id)
      end
    end
  end
  return messages
end

-- How many assistants each search that wants them has, and the search with the fewest.
local function assistants_by_search()
  local counts, neediest = {}, nil
  for _, id in ipairs(redis.call('HKEYS', key('searches'))) do counts[id] = 0 end
  for _, task in ipairs(redis.call('ZRANGE', key('assistants'), now, '+inf', 'BYSCORE')) do
    local id = task:match('^%x+')
    counts[id] = counts[id] and counts[id] + 1
  end
  for id, number in pairs(counts) do
    if not neediest or number < counts[neediest] then neediest = id end
  end
  return counts, neediest
end

local function idle_search_processes()
  local idle = live_processes('search') - redis.call('ZCARD', key('assistants'))
  for _, id in ipairs(redis.call('ZRANGE', key('leases'), 0, -1)) do
    if redis.call('HGET', key('job', id), 'queue') == 'search' then idle = idle - 1 end
  end
  return idle
end

local function add_assistant_messages(messages)
  redis.call('ZREMRANGEBYSCORE', key('assistants'), 0, now)
  local are_waiting = redis.call('EXISTS', key('queue', 'search'), celery_list('search', ASSISTANT)) > 0
  if are_waiting or redis.call('EXISTS', key('searches')) == 0 then return messages end
  for _ = 1, idle_search_processes() do
    local _, id = assistants_by_search()
    local job = fields_of(key('job', id), {'analysis', 'attempts', 'invitations'})
    local task = table.concat({id, job.invitations, redis.call('HINCRBY', job.key, 'assistants', 1)}, '-')
    redis.call('ZADD', key('assistants'), now + ASSISTANT_DELAY, task)
    messages[#messages + 1] = {task, job.analysis, 'search', ASSISTANT, tonumber(job.attempts)}
  end
  return messages
end

function operations.due_messages()
  local messages = {}
  for _, queue in ipairs(QUEUES) do
    for priority = SINGLE, BATCH do add_job_messages(messages, queue, priority) end
  end
  return add_assistant_messages(messages)
end

function operations.missing_messages()
  local oldest = {}
  for _, queue in ipairs(QUEUES) do
    for priority = SINGLE, BATCH do
      if count_in('sent', queue, priority) > redis.call('LLEN', celery_list(queue, priority)) then
        oldest[#oldest + 1] = first_in('sent', queue, priority, 1)[1]
      end
    end
  end
  return oldest
end

function operations.send_again(id)
  local job = read_job(id)
  if job then
    if job.status == 'queued' then withdraw(job.queue, priority_of(job)) end
  else
    for _, queue in ipairs(QUEUES) do redis.call('ZREM', key('sent', queue), id) end
  end
end
