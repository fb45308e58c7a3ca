# Generated from the schemas by `make openapi`.
openapi: 3.1.0
info:
  description: 'Heat integration: pinch targets, exchanger networks, evaporators and economics.


    Post a plant document to an analysis and you get a job. With `Prefer: wait=10` the same answer holds its

    result; otherwise read the job at its `Location`. Results are in the document''s `units`. Errors are

    `application/problem+json`, and a 422 lists every fault with a JSON pointer.

    '
  license:
    name: MIT
    identifier: MIT
  title: Pinchworks
  version: 1.1.0
tags:
- name: analyses
  description: Each takes the same plant document and answers with a job.
- name: jobs
  description: Results, and the plots, reports and workbooks made from them.
- name: grid
  description: The live grid diagram, which stores no job.
- name: batches
  description: Many jobs in one request.
- name: plants
  description: Plant documents to start from.
- name: server
  description: Probes and metrics.
security:
- key: []
- {}
paths:
  /v1/targeting:
    post:
      operationId: submit_targeting
      tags:
      - analyses
      summary: 'Pinch analysis: minimum hot and cold utility, pinches, curves, and unit and area targets.'
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      - in: query
        name: label
        description: A label to find the job by, as NAME:VALUE. May be repeated.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: webhook_url
        description: Where to post a notification when the job has ended. The operator must have listed its host.
        schema:
          type: string
          minLength: 1
          maxLength: 2000
        required: false
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/TargetingRequest'
            examples:
              four-streams:
                value:
                  name: Four-stream textbook problem
                  description: Smith (2005), as quoted by Arroteia (2019), table 1. The utilities are ours.
                  units:
                    power: MW
                  dt_min: 10
                  streams:
                  - name: C1
                    t_supply: 20
                    t_target: 180
                    heat_capacity_flow: 0.2
                  - name: H2
                    t_supply: 250
                    t_target: 40
                    heat_capacity_flow: 0.15
                  - name: C3
                    t_supply: 140
                    t_target: 230
                    heat_capacity_flow: 0.3
                  - name: H4
                    t_supply: 200
                    t_target: 80
                    heat_capacity_flow: 0.25
                  utilities:
                  - name: high-pressure steam
                    kind: hot
                    t_supply: 240
                    t_target: 240
                    annual_price: 120000
                  - name: low-pressure steam
                    kind: hot
                    t_supply: 180
                    t_target: 180
                    annual_price: 80000
                  - name: water
                    kind: cold
                    t_supply: 20
                    t_target: 30
                    annual_price: 10000
      responses:
        '200':
          description: The job, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/TargetingJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '202':
          description: The job, accepted.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/TargetingJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/supertargeting:
    post:
      operationId: submit_supertargeting
      tags:
      - analyses
      summary: Energy, area, exchangers and annual cost against dt_min, and the best dt_min.
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      - in: query
        name: label
        description: A label to find the job by, as NAME:VALUE. May be repeated.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: webhook_url
        description: Where to post a notification when the job has ended. The operator must have listed its host.
        schema:
          type: string
          minLength: 1
          maxLength: 2000
        required: false
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SupertargetingRequest'
            examples:
              four-streams-costed:
                value:
                  name: Four-stream textbook problem, with costs
                  description: The streams of Smith (2005), as quoted by Arroteia (2019), table 1. The film coefficients,
                    utilities and costs are ours.
                  units:
                    power: MW
                    htc: W/m2/K
                  dt_min: 10
                  streams:
                  - name: C1
                    t_supply: 20
                    t_target: 180
                    heat_capacity_flow: 0.2
                    htc: 600
                  - name: H2
                    t_supply: 250
                    t_target: 40
                    heat_capacity_flow: 0.15
                    htc: 1000
                  - name: C3
                    t_supply: 140
                    t_target: 230
                    heat_capacity_flow: 0.3
                    htc: 800
                  - name: H4
                    t_supply: 200
                    t_target: 80
                    heat_capacity_flow: 0.25
                    htc: 800
                  utilities:
                  - name: steam
                    kind: hot
                    t_supply: 270
                    t_target: 270
                    htc: 3000
                    annual_price: 120000
                  - name: water
                    kind: cold
                    t_supply: 10
                    t_target: 20
                    htc: 1000
                    annual_price: 10000
                  costs:
                    currency: USD
                    interest_rate: 0.1
                    years: 5
                    laws:
                    - fixed: 40000
                      per_area: 500
      responses:
        '200':
          description: The job, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SupertargetingJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '202':
          description: The job, accepted.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SupertargetingJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/evaluation:
    post:
      operationId: submit_evaluation
      tags:
      - analyses
      summary: Size or rate a heat exchanger network, check and price it, and find cross-pinch heat transfer.
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      - in: query
        name: label
        description: A label to find the job by, as NAME:VALUE. May be repeated.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: webhook_url
        description: Where to post a notification when the job has ended. The operator must have listed its host.
        schema:
          type: string
          minLength: 1
          maxLength: 2000
        required: false
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EvaluationRequest'
            examples:
              hydrocracker-published-network:
                value:
                  name: Hydrocracker, with its published network
                  description: Nogueira (2015), UFRJ, tables 5.2 and 5.3, sections 5.5 and 5.6. The fuel and air
                    temperatures, the utilities' approaches and the least duty of each recommended match are ours.
                    The network is the final one of that study, with a small furnace (F4) that closes C05.
                  units:
                    power: Gcal/h
                    heat_capacity_flow: kcal/h/K
                    htc: kcal/h/m2/K
                    energy: Gcal
                  dt_min: 10
                  streams:
                  - name: H01
                    t_supply: 387
                    t_target: 206
                    heat_capacity_flow: 390311
                    htc: 262
                    tags:
                    - high_pressure
                  - name: H02
                    t_supply: 385
                    t_target: 265
                    heat_capacity_flow: 464038
                    htc: 761
                    tags:
                    - high_pressure
                  - name: H03
                    t_supply: 171
                    segments:
                    - t_target: 123
                      heat_capacity_flow: 26914
                    - t_target: 50
                      heat_capacity_flow: 12670
                    htc: 761
                    tags:
                    - high_pressure
                    - overhead
                  - name: H04
                    t_supply: 265
                    t_target: 243
                    heat_capacity_flow: 323311
                    htc: 849
                    tags:
                    - high_pressure
                    - overhead
                  - name: H05
                    t_supply: 168
                    t_target: 50
                    heat_capacity_flow: 817660
                    htc: 761
                    tags:
                    - high_pressure
                    - overhead
                  - name: H07
                    t_supply: 324
                    t_target: 60
                    heat_capacity_flow: 21922
                    htc: 653
                    tags:
                    - low_pressure
                  - name: H08
                    t_supply: 323
                    t_target: 42
                    heat_capacity_flow: 43013
                    htc: 868
                    tags:
                    - low_pressure
                  - name: H09
                    t_supply: 277
                    t_target: 199
                    heat_capacity_flow: 181455
                    htc: 857
                    tags:
                    - low_pressure
                  - name: H10
                    t_supply: 208
                    t_target: 128
                    heat_capacity_flow: 149993
                    htc: 838
                    tags:
                    - low_pressure
                  - name: H12
                    t_supply: 236
                    t_target: 42
                    heat_capacity_flow: 49766
                    htc: 849
                    tags:
                    - low_pressure
                  - name: H15
                    t_supply: 237
                    t_target: 157
                    heat_capacity_flow: 71250
                    htc: 1023
                    tags:
                    - low_pressure
                  - name: H16
                    t_supply: 98
                    t_target: 38
                    heat_capacity_flow: 4950
                    htc: 1066
                    tags:
                    - low_pressure
                  - name: H18
                    t_supply: 160
                    t_target: 42
                    heat_capacity_flow: 114369
                    htc: 822
                    tags:
                    - low_pressure
                  - name: H22
                    t_supply: 344
                    t_target: 324
                    heat_capacity_flow: 155401
                    htc: 653
                    tags:
                    - low_pressure
                  - name: C01
                    t_supply: 110
                    t_target: 367
                    heat_capacity_flow: 307409
                    htc: 533
                    tags:
                    - high_pressure
                  - name: C02
                    t_supply: 179
                    t_target: 373
                    heat_capacity_flow: 351610
                    htc: 623
                    tags:
                    - high_pressure
                  - name: C03
                    t_supply: 56
                    t_target: 228
                    heat_capacity_flow: 107563
                    htc: 749
                    tags:
                    - low_pressure
                  - name: C04
                    t_supply: 235
                    t_target: 360
                    heat_capacity_flow: 395698
                    htc: 777
                    tags:
                    - low_pressure
                  - name: C05
                    t_supply: 310
                    t_target: 323
                    heat_capacity_flow: 241775
                    htc: 749
                    tags:
                    - low_pressure
                    - reboiler
                  - name: C06
                    t_supply: 230
                    t_target: 236
                    heat_capacity_flow: 861698
                    htc: 730
                    tags:
                    - low_pressure
                    - reboiler
                  - name: C07
                    t_supply: 52
                    t_target: 147
                    heat_capacity_flow: 67404
                    htc: 746
                    tags:
                    - low_pressure
                  - name: C08
                    t_supply: 237
                    t_target: 246
                    heat_capacity_flow: 973805
                    htc: 810
                    tags:
                    - low_pressure
                    - reboiler
                  - name: C09
                    t_supply: 38
                    t_target: 63
                    heat_capacity_flow: 6016
                    htc: 997
                    tags:
                    - low_pressure
                  - name: C10
                    t_supply: 98
                    t_target: 100
                    heat_capacity_flow: 625474
                    htc: 877
                    tags:
                    - low_pressure
                    - reboiler
                  - name: C11
                    t_supply: 160
                    t_target: 165
                    heat_capacity_flow: 2263501
                    htc: 749
                    tags:
                    - low_pressure
                    - reboiler
                  - name: C12
                    t_supply: 80
                    t_target: 110
                    heat_capacity_flow: 29886
                    htc: 364
                    tags:
                    - low_pressure
                  - name: C13
                    t_supply: 70
                    t_target: 110
                    heat_capacity_flow: 131273
                    htc: 333
                    tags:
                    - low_pressure
                  utilities:
                  - name: fuel
                    kind: hot
                    t_supply: 1000
                    t_target: 1000
                    price: 22
                    only_for:
                    - C01
                    - C02
                    - C04
                    - C05
                  - name: steam
                    kind: hot
                    t_supply: 255
                    t_target: 254
                    dt_min: 8
                    htc: 2000
                    price: 100
                  - name: air
                    kind: cold
                    t_supply: 40
                    t_target: 40
                    price: 0.74
                  - name: water
                    kind: cold
                    t_supply: 32
                    t_target: 42
                    dt_min: 6
                    htc: 1300
                    price: 3
                  costs:
                    currency: USD
                    hours_per_year: 8500
                    interest_rate: 0.11
                    years: 15
                    shells:
                      xp: 0.9
                      correct_area: false
                    laws:
                    - when:
                      - fuel
                      - high_pressure
                      per_duty: 779664
                    - when:
                      - fuel
                      per_duty: 270398
                    - when:
                      - air
                      - high_pressure
                      per_duty: 128566
                    - when:
                      - air
                      per_duty: 74575
                    - when:
                      - high_pressure
                      per_area: 235515
                      exponent: 0.6
                    - per_area: 14155
                      exponent: 0.6
                  constraints:
                    forbidden_matches:
                    - hot: overhead
                      cold: reboiler
                    - hot: high_pressure
                      cold: low_pressure
                    - hot: low_pressure
                      cold: high_pressure
                    required_matches:
                    - hot: H01
                      cold: C01
                      min_duty: 1
                    - hot: H02
                      cold: C02
                      min_duty: 1
                    - hot: H09
                      cold: C06
                      min_duty: 1
                    - hot: H15
                      cold: C07
                      min_duty: 1
                    - hot: H16
                      cold: C09
                      min_duty: 0.1
                    - hot: fuel
                      cold: C01
                      min_duty: 4.611
                    - hot: fuel
                      cold: C02
                      min_duty: 5.274
                    - hot: fuel
                      cold: C04
                      min_duty: 19.785
                    stream_rules:
                    - max_exchangers: 5
                    - streams:
                      - reboiler
                      max_series: 1
                      max_branches: 2
                    - streams:
                      - high_pressure
                      max_branches: 1
                  network:
                    exchangers:
                    - name: E1
                      hot: H10
                      cold: C03
                      duty: 9.665237
                    - name: E2
                      hot: H12
                      cold: C03
                      duty: 3.98
                    - name: E3
                      hot: H08
                      cold: C12
                      duty: 0.89658
                    - name: E4
                      hot: H07
                      cold: C07
                      duty: 0.70338
                    - name: E5
                      hot: H18
                      cold: C10
                      duty: 1.250948
                    - name: E6
                      hot: H18
                      cold: C13
                      duty: 5.25092
                    - name: E7
                      hot: H16
                      cold: C09
                      duty: 0.1504
                    - name: E8
                      hot: H15
                      cold: C07
                      duty: 5.7
                    - name: E11
                      hot: H01
                      cold: C01
                      duty: 70.646291
                    - name: E12
                      hot: H02
                      cold: C02
                      duty: 55.68456
                    - name: E13
                      hot: H08
                      cold: C03
                      duty: 2.2
                    - name: E14
                      hot: H07
                      cold: C03
                      duty: 2.655599
                    - name: E15
                      hot: H09
                      cold: C06
                      duty: 5.170188
                    - name: E16
                      hot: H09
                      cold: C11
                      duty: 8.983302
                    - name: E17
                      hot: H10
                      cold: C11
                      duty: 2.334203
                    - name: E18
                      hot: H22
                      cold: C05
                      duty: 3.10802
                    - name: E19
                      hot: H08
                      cold: C08
                      duty: 3.268988
                    - name: R1
                      hot: H08
                      cold: water
                      duty: 0.559169
                    - name: R2
                      hot: H12
                      cold: water
                      duty: 0.646958
                    - name: R3
                      hot: H16
                      cold: water
                      duty: 0.1466
                    - name: R4
                      hot: H18
                      cold: water
                      duty: 1.486797
                    - name: A1
                      hot: H03
                      cold: air
                      duty: 2.216782
                    - name: A2
                      hot: H04
                      cold: air
                      duty: 7.112842
                    - name: A3
                      hot: H05
                      cold: air
                      duty: 96.48388
                    - name: A4
                      hot: H07
                      cold: air
                      duty: 2.428429
                    - name: A5
                      hot: H08
                      cold: air
                      duty: 5.161916
                    - name: A8
                      hot: H12
                      cold: air
                      duty: 5.027646
                    - name: AN
                      hot: H18
                      cold: air
                      duty: 5.506877
                    - name: F1
                      hot: fuel
                      cold: C01
                      duty: 8.357822
                    - name: F2
                      hot: fuel
                      cold: C02
                      duty: 12.52778
                    - name: F3
                      hot: fuel
                      cold: C04
                      duty: 49.46225
                    - name: F4
                      hot: fuel
                      cold: C05
                      duty: 0.035055
                    - name: V2
                      hot: steam
                      cold: C08
                      duty: 5.495257
                    routes:
                      H01:
                      - E11
                      H02:
                      - E12
                      H03:
                      - A1
                      H04:
                      - A2
                      H05:
                      - A3
                      H07:
                      - E14
                      - E4
                      - A4
                      H08:
                      - E19
                      - E13
                      - E3
                      - A5
                      - R1
                      H09:
                      - E15
                      - E16
                      H10:
                      - E17
                      - E1
                      H12:
                      - E2
                      - A8
                      - R2
                      H15:
                      - E8
                      H16:
                      - E7
                      - R3
                      H18:
                      - E5
                      - E6
                      - AN
                      - R4
                      H22:
                      - E18
                      C01:
                      - E11
                      - F1
                      C02:
                      - E12
                      - F2
                      C03:
                      - E1
                      - E2
                      - branches:
                        - fraction: 0.4530852
                          route:
                          - E13
                        - fraction: 0.5469148
                          route:
                          - E14
                      C04:
                      - F3
                      C05:
                      - branches:
                        - fraction: 0.9888469
                          route:
                          - E18
                        - fraction: 0.0111531
                          route:
                          - F4
                      C06:
                      - E15
                      C07:
                      - E8
                      - E4
                      C08:
                      - branches:
                        - fraction: 0.3729914
                          route:
                          - E19
                        - fraction: 0.6270086
                          route:
                          - V2
                      C09:
                      - E7
                      C10:
                      - E5
                      C11:
                      - branches:
                        - fraction: 0.7937529
                          route:
                          - E16
                        - fraction: 0.2062471
                          route:
                          - E17
                      C12:
                      - E3
                      C13:
                      - E6
      responses:
        '200':
          description: The job, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EvaluationJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '202':
          description: The job, accepted.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EvaluationJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/synthesis:
    post:
      operationId: submit_synthesis
      tags:
      - analyses
      summary: Design a heat exchanger network for minimum cost or maximum energy recovery, or retrofit one.
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      - in: query
        name: label
        description: A label to find the job by, as NAME:VALUE. May be repeated.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: webhook_url
        description: Where to post a notification when the job has ended. The operator must have listed its host.
        schema:
          type: string
          minLength: 1
          maxLength: 2000
        required: false
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SynthesisRequest'
            examples:
              ethanol-distillery:
                value:
                  name: Ethanol distillery, 33 t/h
                  description: Streams of Dias (2008), from table 1 of a pinch study of it. The utilities are ours.
                  units:
                    power: MW
                  dt_min: 10
                  streams:
                  - name: H1
                    t_supply: 130
                    t_target: 28
                    heat_capacity_flow: 0.27
                  - name: H2
                    t_supply: 28
                    t_target: 24
                    heat_capacity_flow: 1.36
                  - name: H3
                    t_supply: 112
                    t_target: 35
                    heat_capacity_flow: 0.35
                  - name: H4
                    t_supply: 78
                    t_target: 35
                    heat_capacity_flow: 0.21
                  - name: H5
                    t_supply: 107
                    t_target: 50
                    heat_capacity_flow: 0.18
                  - name: C1
                    t_supply: 30
                    t_target: 70
                    heat_capacity_flow: 0.52
                  - name: C2
                    t_supply: 76
                    t_target: 105
                    heat_capacity_flow: 0.7
                  - name: C3
                    t_supply: 96
                    t_target: 130
                    heat_capacity_flow: 0.27
                  - name: C4
                    t_supply: 28
                    t_target: 82
                    heat_capacity_flow: 0.42
                  - name: C5
                    t_supply: 111
                    t_target: 137
                    heat_capacity_flow: 0.32
                  utilities:
                  - name: steam
                    kind: hot
                    t_supply: 150
                    t_target: 150
                  - name: chilled water
                    kind: cold
                    t_supply: 8
                    t_target: 13
      responses:
        '200':
          description: The job, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SynthesisJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '202':
          description: The job, accepted.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SynthesisJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/evaporation:
    post:
      operationId: submit_evaporation
      tags:
      - analyses
      summary: Balance, design or rate multiple-effect evaporators.
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      - in: query
        name: label
        description: A label to find the job by, as NAME:VALUE. May be repeated.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: webhook_url
        description: Where to post a notification when the job has ended. The operator must have listed its host.
        schema:
          type: string
          minLength: 1
          maxLength: 2000
        required: false
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EvaporationRequest'
            examples:
              triple-effect-sugar:
                value:
                  name: Triple-effect sugar evaporator
                  description: Geankoplis, Transport Processes and Unit Operations, example 8.5-1.
                  units:
                    mass_flow: kg/h
                  evaporators:
                  - name: triple
                    feed:
                      mass_flow: 22680
                      temperature: 26.7
                      solids: 10
                    product_solids: 50
                    steam_temperature: 121.1
                    liquor:
                      specific_heat:
                      - 4.19
                      - -2.35
                      boiling_point_rise:
                      - 0
                      - 1.78
                      - 6.22
                    effects:
                    - u: 3.123
                    - u: 1.987
                    - u: 1.136
                      temperature: 51.67
      responses:
        '200':
          description: The job, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EvaporationJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '202':
          description: The job, accepted.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EvaporationJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/economics:
    post:
      operationId: submit_economics
      tags:
      - analyses
      summary: Compare alternatives by savings, payback, NPV and IRR, and fit a cost law to quotes.
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      - in: query
        name: label
        description: A label to find the job by, as NAME:VALUE. May be repeated.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: webhook_url
        description: Where to post a notification when the job has ended. The operator must have listed its host.
        schema:
          type: string
          minLength: 1
          maxLength: 2000
        required: false
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EconomicsRequest'
            examples:
              fat-bleaching:
                value:
                  name: Fat bleaching plant
                  description: Arroteia (2019), FEI, tables 10 and 16 to 18.
                  units:
                    mass_flow: kg/h
                  dt_min: 10
                  streams:
                  - name: S1
                    t_supply: 60
                    t_target: 85
                    mass_flow: 21500
                    specific_heat: 2.518
                  - name: S4
                    t_supply: 85
                    t_target: 120
                    mass_flow: 21500
                    specific_heat: 2.624
                  - name: S6
                    t_supply: 115
                    t_target: 75
                    mass_flow: 21500
                    specific_heat: 2.575
                  utilities:
                  - name: steam
                    kind: hot
                    t_supply: 155.5
                    t_target: 155.5
                    price_per_tonne: 63
                    specific_enthalpy: 2743
                  - name: tower water
                    kind: cold
                    t_supply: 26
                    t_target: 33
                    price: 0
                  costs:
                    currency: BRL
                    hours_per_year: 7200
                  baseline:
                    name: today
                    duties:
                      steam: 774.1
                      tower water: 383.9
                    annual_maintenance: 18000
                  alternatives:
                  - name: one exchanger
                    duties:
                      steam: 309.3
                    investment: 100000
                    annual_maintenance: 6000
                  - name: two exchangers
                    duties:
                      steam: 548.5
                      tower water: 239.1
                    investment: 67000
                    annual_maintenance: 12000
      responses:
        '200':
          description: The job, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EconomicsJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '202':
          description: The job, accepted.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EconomicsJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/lp:
    post:
      operationId: submit_lp
      tags:
      - analyses
      summary: Minimum utility cost under match rules, the best vapour bleeds, and the fewest matches.
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      - in: query
        name: label
        description: A label to find the job by, as NAME:VALUE. May be repeated.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: webhook_url
        description: Where to post a notification when the job has ended. The operator must have listed its host.
        schema:
          type: string
          minLength: 1
          maxLength: 2000
        required: false
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/LpRequest'
            examples:
              sugar-mill-free-bleeds:
                value:
                  name: Sugar and alcohol mill, bleeds to be chosen
                  description: Higa (1999), UNICAMP, case 54-22 of table 7.35, areas of table 7.43. 1500 t/h of
                    cane, half to each line. The water temperature, the prices and the hours are ours.
                  units:
                    mass_flow: t/h
                    specific_heat: kcal/kg/K
                  dt_min: 6
                  streams:
                  - name: raw juice, sugar
                    t_supply: 35
                    t_target: 105
                    mass_flow: 900
                    specific_heat: 0.94
                  - name: clear juice, sugar
                    t_supply: 98
                    t_target: 115
                    mass_flow: 743.25
                    specific_heat: 0.94
                  - name: raw juice, alcohol
                    t_supply: 35
                    t_target: 105
                    mass_flow: 937.5
                    specific_heat: 0.94
                  - name: clear juice, alcohol
                    t_supply: 98
                    t_target: 115
                    mass_flow: 788.25
                    specific_heat: 0.94
                  - name: juice to fermentation
                    t_supply: 107
                    t_target: 32
                    mass_flow: 465
                    specific_heat: 0.95
                  - name: vacuum pans
                    kind: cold
                    t_supply: 62
                    t_target: 62
                    duty: 62824
                  evaporators:
                  - name: sugar
                    feed:
                      mass_flow: 743.25
                      temperature: 115
                      solids: 14
                    product_solids: 58.5
                    steam_temperature: 126
                    balance: linear
                    liquid_level: 1
                    recover_last_vapour: false
                    effects:
                    - temperature: 115
                      area: 9000
                      optimize_bleed: true
                    - temperature: 107
                      area: 7325
                      optimize_bleed: true
                    - temperature: 98
                      area: 7325
                      optimize_bleed: true
                    - temperature: 83
                      area: 7325
                      optimize_bleed: true
                    - temperature: 54
                      area: 7325
                  - name: alcohol
                    feed:
                      mass_flow: 788.25
                      temperature: 115
                      solids: 14
                    product_solids: 23.8
                    steam_temperature: 126
                    balance: linear
                    liquid_level: 1
                    recover_last_vapour: true
                    effects:
                    - temperature: 115
                      area: 9000
                      optimize_bleed: true
                    - temperature: 107
                      area: 9000
                  utilities:
                  - name: exhaust steam
                    kind: hot
                    t_supply: 126
                    t_target: 126
                    price: 1
                  - name: water
                    kind: cold
                    t_supply: 25
                    t_target: 25
                    price: 0
                  costs:
                    hours_per_year: 4000
      responses:
        '200':
          description: The job, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LpJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '202':
          description: The job, accepted.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LpJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/sugar-mill:
    post:
      operationId: submit_sugar_mill
      tags:
      - analyses
      summary: Minimum steam and optimal bleeds of a sugar and alcohol mill, by the share that goes to sugar
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      - in: query
        name: label
        description: A label to find the job by, as NAME:VALUE. May be repeated.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: webhook_url
        description: Where to post a notification when the job has ended. The operator must have listed its host.
        schema:
          type: string
          minLength: 1
          maxLength: 2000
        required: false
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SugarMillRequest'
            examples:
              sugar-mill:
                value:
                  name: Sugar and alcohol mill
                  description: 'Higa (1999), UNICAMP, table 7.44: five and one effects, bleeds to the fourth, areas
                    not enforced. Every figure under options but the shares is also the model''s default.'
                  units:
                    mass_flow: t/h
                  dt_min: 6
                  options:
                    cane_flow: 1500
                    sugar_shares:
                    - 0.5
                    - 0.6
                    - 0.7
                    - 0.8
                    - 0.9
                    respect_areas: false
                    steam_temperature: 126
                    sugar_line:
                      raw_juice: 1200
                      clear_juice: 991
                      solids: 14
                      product_solids: 58.5
                      effects:
                      - temperature: 115
                        optimize_bleed: true
                      - temperature: 107
                        optimize_bleed: true
                      - temperature: 98
                        optimize_bleed: true
                      - temperature: 83
                        optimize_bleed: true
                      - temperature: 54
                    alcohol_line:
                      raw_juice: 1250
                      clear_juice: 1051
                      solids: 14
                      product_solids: 23.8
                      effects:
                      - temperature: 115
      responses:
        '200':
          description: The job, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SugarMillJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '202':
          description: The job, accepted.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SugarMillJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/flexibility:
    post:
      operationId: submit_flexibility
      tags:
      - analyses
      summary: Find how far temperatures, flows and fouling may stray before a network can no longer be run.
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      - in: query
        name: label
        description: A label to find the job by, as NAME:VALUE. May be repeated.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: webhook_url
        description: Where to post a notification when the job has ended. The operator must have listed its host.
        schema:
          type: string
          minLength: 1
          maxLength: 2000
        required: false
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/FlexibilityRequest'
            examples:
              uncertain-inlets:
                value:
                  name: Four uncertain inlet temperatures
                  description: From Grossmann and Floudas (1987). Each inlet may be 10 K off, and the network has
                    one cooler and no heater. H2 may leave colder than 323 K. The published flexibility index is
                    0.5.
                  units:
                    temperature: K
                  dt_min: 0
                  streams:
                  - name: H1
                    t_supply: 620
                    t_target: 350
                    heat_capacity_flow: 1.5
                  - name: H2
                    t_supply: 583
                    t_target: 323
                    t_target_min: 280
                    heat_capacity_flow: 1
                  - name: C1
                    t_supply: 388
                    t_target: 563
                    heat_capacity_flow: 2
                  - name: C2
                    t_supply: 313
                    t_target: 393
                    heat_capacity_flow: 3
                  utilities:
                  - name: water
                    kind: cold
                    t_supply: 300
                    t_target: 300
                  network:
                    exchangers:
                    - name: E1
                      hot: H1
                      cold: C1
                      duty: 330
                    - name: E2
                      hot: H2
                      cold: C1
                      duty: 20
                    - name: E3
                      hot: H2
                      cold: C2
                      duty: 240
                    - name: K1
                      hot: H1
                      cold: water
                    routes:
                      H1:
                      - E1
                      - K1
                      H2:
                      - E2
                      - E3
                      C1:
                      - E1
                      - E2
                      C2:
                      - E3
                  uncertainties:
                  - stream: H1
                    field: t_supply
                    below: 10
                    above: 10
                  - stream: H2
                    field: t_supply
                    below: 10
                    above: 10
                  - stream: C1
                    field: t_supply
                    below: 10
                    above: 10
                  - stream: C2
                    field: t_supply
                    below: 10
                    above: 10
      responses:
        '200':
          description: The job, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/FlexibilityJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '202':
          description: The job, accepted.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/FlexibilityJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/heat-pumps:
    post:
      operationId: submit_heat_pumps
      tags:
      - analyses
      summary: 'Place heat pumps on the grand composite curve: temperatures, duty, saving and payback.'
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      - in: query
        name: label
        description: A label to find the job by, as NAME:VALUE. May be repeated.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: webhook_url
        description: Where to post a notification when the job has ended. The operator must have listed its host.
        schema:
          type: string
          minLength: 1
          maxLength: 2000
        required: false
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/HeatPumpRequest'
            examples:
              heat-pump:
                value:
                  name: Brewery with a heat pump
                  description: An invented brewery at its mean loads, with assumed prices. The heat pump's temperatures
                    and duty are left for the heat-pumps analysis to choose.
                  dt_min: 6
                  streams:
                  - name: Hot wort
                    t_supply: 95
                    t_target: 20
                    heat_capacity_flow: 12
                    htc: 2.5
                  - name: Kettle vapour
                    kind: hot
                    t_supply: 99
                    t_target: 99
                    duty: 250
                    htc: 5
                  - name: Refrigeration condenser
                    kind: hot
                    t_supply: 32
                    t_target: 32
                    duty: 900
                    htc: 3
                  - name: Effluent
                    t_supply: 45
                    t_target: 15
                    t_target_max: 45
                    heat_capacity_flow: 25
                    htc: 1.5
                  - name: Brewing water
                    t_supply: 12
                    t_target: 78
                    heat_capacity_flow: 14
                    htc: 3
                  - name: Wort preheating
                    t_supply: 74
                    t_target: 98
                    heat_capacity_flow: 12
                    htc: 2.5
                  - name: Wort boiling
                    kind: cold
                    t_supply: 100
                    t_target: 100
                    duty: 320
                    htc: 2.5
                  - name: Pasteuriser
                    t_supply: 55
                    t_target: 64
                    duty: 650
                    htc: 3
                  - name: Cleaning water
                    t_supply: 40
                    t_target: 75
                    heat_capacity_flow: 11
                    htc: 3
                  utilities:
                  - name: Steam
                    kind: hot
                    pressure: 4
                    price: 55
                    emission_factor: 230
                    htc: 6
                  - name: Well water
                    kind: cold
                    fluid: water
                    t_supply: 10
                    t_target: 18
                    price: 3
                    htc: 3
                  electricity:
                    price: 120
                    emission_factor: 250
                  heat_pumps:
                  - name: Ammonia pump
                    refrigerant: ammonia
                    isentropic_efficiency: 0.75
                    t_condensation_max: 90
                    cost:
                      fixed: 60000
                      per_duty: 450
                    htc: 4
                  costs:
                    currency: EUR
                    hours_per_year: 6000
                    interest_rate: 0.08
                    years: 15
                    laws:
                    - fixed: 6000
                      per_area: 700
                      exponent: 0.8
      responses:
        '200':
          description: The job, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/HeatPumpsJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '202':
          description: The job, accepted.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/HeatPumpsJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/total-site:
    post:
      operationId: submit_total_site
      tags:
      - analyses
      summary: 'Total site targets: the heat that zones can pass to each other through steam mains and loops.'
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      - in: query
        name: label
        description: A label to find the job by, as NAME:VALUE. May be repeated.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: webhook_url
        description: Where to post a notification when the job has ended. The operator must have listed its host.
        schema:
          type: string
          minLength: 1
          maxLength: 2000
        required: false
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/TotalSiteRequest'
            examples:
              chemical-site:
                value:
                  name: A chemical site with three steam mains
                  description: Made up for this manual. An exothermic oxidation unit has heat to spare, and a distillation
                    unit and a dryer house need it. A gas boiler and an extraction turbine supply the rest.
                  units:
                    mass_flow: t/h
                  dt_min: 10
                  streams:
                  - name: reactor effluent
                    zone: oxidation
                    t_supply: 320
                    t_target: 150
                    heat_capacity_flow: 70
                  - name: reactor jacket
                    zone: oxidation
                    kind: hot
                    t_supply: 215
                    t_target: 215
                    duty: 3000
                  - name: absorber liquor
                    zone: oxidation
                    t_supply: 105
                    t_target: 45
                    heat_capacity_flow: 90
                  - name: reactor feed
                    zone: oxidation
                    t_supply: 30
                    t_target: 190
                    heat_capacity_flow: 50
                  - name: heavy-ends reboiler
                    zone: distillation
                    kind: cold
                    t_supply: 175
                    t_target: 175
                    duty: 14000
                  - name: solvent reboiler
                    zone: distillation
                    kind: cold
                    t_supply: 125
                    t_target: 125
                    duty: 16000
                  - name: column feed
                    zone: distillation
                    t_supply: 40
                    t_target: 120
                    heat_capacity_flow: 60
                  - name: heavy-ends condenser
                    zone: distillation
                    kind: hot
                    t_supply: 115
                    t_target: 115
                    duty: 12000
                  - name: solvent condenser
                    zone: distillation
                    kind: hot
                    t_supply: 65
                    t_target: 65
                    duty: 15000
                  - name: dryer air
                    zone: finishing
                    t_supply: 15
                    t_target: 130
                    heat_capacity_flow: 80
                  - name: wash water
                    zone: finishing
                    t_supply: 15
                    t_target: 70
                    heat_capacity_flow: 60
                  - name: dryer exhaust
                    zone: finishing
                    t_supply: 75
                    t_target: 45
                    heat_capacity_flow: 85
                  utilities:
                  - name: HP steam
                    kind: hot
                    pressure: 45
                    t_supply: 420
                    price: 48
                  - name: MP steam
                    kind: both
                    pressure: 12
                    price: 42
                  - name: LP steam
                    kind: both
                    pressure: 4
                    price: 36
                  - name: cooling water
                    kind: cold
                    t_supply: 20
                    t_target: 30
                    fluid: water
                    price: 2
                  costs:
                    currency: EUR
                    hours_per_year: 8000
                  electricity:
                    demand: 6500
                    price: 120
                    export_price: 55
                    emission_factor: 300
                  steam_system:
                    feedwater_temperature: 140
                    boilers:
                    - name: gas boiler
                      main: HP steam
                      efficiency: 0.9
                      fuel_price: 40
                      max_fuel: 55000
                      emission_factor: 202
                    turbines:
                    - name: TG-1
                      inlet: HP steam
                      outlets:
                      - MP steam
                      - LP steam
                      efficiency: 0.75
                      generator_efficiency: 0.96
                      max_power: 6000
      responses:
        '200':
          description: The job, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/TotalSiteJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '202':
          description: The job, accepted.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/TotalSiteJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/cogeneration:
    post:
      operationId: submit_cogeneration
      tags:
      - analyses
      summary: The cheapest operation of boilers and turbines, with the heat recovery and the price of steam.
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      - in: query
        name: label
        description: A label to find the job by, as NAME:VALUE. May be repeated.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: webhook_url
        description: Where to post a notification when the job has ended. The operator must have listed its host.
        schema:
          type: string
          minLength: 1
          maxLength: 2000
        required: false
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/CogenerationRequest'
            examples:
              chemical-site:
                value:
                  name: A chemical site with three steam mains
                  description: Made up for this manual. An exothermic oxidation unit has heat to spare, and a distillation
                    unit and a dryer house need it. A gas boiler and an extraction turbine supply the rest.
                  units:
                    mass_flow: t/h
                  dt_min: 10
                  streams:
                  - name: reactor effluent
                    zone: oxidation
                    t_supply: 320
                    t_target: 150
                    heat_capacity_flow: 70
                  - name: reactor jacket
                    zone: oxidation
                    kind: hot
                    t_supply: 215
                    t_target: 215
                    duty: 3000
                  - name: absorber liquor
                    zone: oxidation
                    t_supply: 105
                    t_target: 45
                    heat_capacity_flow: 90
                  - name: reactor feed
                    zone: oxidation
                    t_supply: 30
                    t_target: 190
                    heat_capacity_flow: 50
                  - name: heavy-ends reboiler
                    zone: distillation
                    kind: cold
                    t_supply: 175
                    t_target: 175
                    duty: 14000
                  - name: solvent reboiler
                    zone: distillation
                    kind: cold
                    t_supply: 125
                    t_target: 125
                    duty: 16000
                  - name: column feed
                    zone: distillation
                    t_supply: 40
                    t_target: 120
                    heat_capacity_flow: 60
                  - name: heavy-ends condenser
                    zone: distillation
                    kind: hot
                    t_supply: 115
                    t_target: 115
                    duty: 12000
                  - name: solvent condenser
                    zone: distillation
                    kind: hot
                    t_supply: 65
                    t_target: 65
                    duty: 15000
                  - name: dryer air
                    zone: finishing
                    t_supply: 15
                    t_target: 130
                    heat_capacity_flow: 80
                  - name: wash water
                    zone: finishing
                    t_supply: 15
                    t_target: 70
                    heat_capacity_flow: 60
                  - name: dryer exhaust
                    zone: finishing
                    t_supply: 75
                    t_target: 45
                    heat_capacity_flow: 85
                  utilities:
                  - name: HP steam
                    kind: hot
                    pressure: 45
                    t_supply: 420
                    price: 48
                  - name: MP steam
                    kind: both
                    pressure: 12
                    price: 42
                  - name: LP steam
                    kind: both
                    pressure: 4
                    price: 36
                  - name: cooling water
                    kind: cold
                    t_supply: 20
                    t_target: 30
                    fluid: water
                    price: 2
                  costs:
                    currency: EUR
                    hours_per_year: 8000
                  electricity:
                    demand: 6500
                    price: 120
                    export_price: 55
                    emission_factor: 300
                  steam_system:
                    feedwater_temperature: 140
                    boilers:
                    - name: gas boiler
                      main: HP steam
                      efficiency: 0.9
                      fuel_price: 40
                      max_fuel: 55000
                      emission_factor: 202
                    turbines:
                    - name: TG-1
                      inlet: HP steam
                      outlets:
                      - MP steam
                      - LP steam
                      efficiency: 0.75
                      generator_efficiency: 0.96
                      max_power: 6000
      responses:
        '200':
          description: The job, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/CogenerationJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '202':
          description: The job, accepted.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/CogenerationJob'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_job:
              operationId: read_job
              parameters:
                job_id: $response.body#/id
            read_request:
              operationId: read_request
              parameters:
                job_id: $response.body#/id
            cancel_job:
              operationId: cancel_job
              parameters:
                job_id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                job_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/jobs:
    get:
      operationId: list_jobs
      tags:
      - jobs
      summary: List jobs
      parameters:
      - in: query
        name: status
        description: Only jobs with this status.
        schema:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        required: false
      - in: query
        name: analysis
        description: Only jobs of this analysis.
        schema:
          type: string
          enum:
          - targeting
          - supertargeting
          - evaluation
          - synthesis
          - evaporation
          - economics
          - lp
          - sugar-mill
          - flexibility
          - heat-pumps
          - total-site
          - cogeneration
        required: false
      - in: query
        name: batch_id
        description: Only jobs of this batch.
        schema:
          type: string
          minLength: 1
          maxLength: 200
        required: false
      - in: query
        name: label
        description: Only jobs with this label, as NAME:VALUE. May be repeated; all must match.
        schema:
          type: array
          maxItems: 20
          items:
            type: string
            description: NAME:VALUE
            pattern: ^[A-Za-z0-9_.-]{1,63}:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: limit
        description: Jobs in a page.
        schema:
          type: integer
          default: 50
          minimum: 1
          maximum: 1000
        required: false
      - in: query
        name: cursor
        description: Where a page starts; `next` has it.
        schema:
          type: integer
          minimum: 1
          maximum: 1000000000000000
        required: false
      responses:
        '200':
          description: A page of jobs.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobList'
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '422':
          $ref: '#/components/responses/Invalid'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/jobs/{job_id}:
    get:
      operationId: read_job
      tags:
      - jobs
      summary: Read a job, or wait for it
      parameters:
      - $ref: '#/components/parameters/JobId'
      - $ref: '#/components/parameters/Prefer'
      responses:
        '200':
          description: The job.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '503':
          $ref: '#/components/responses/Unavailable'
    delete:
      operationId: delete_job
      tags:
      - jobs
      summary: Stop a job and remove it
      parameters:
      - $ref: '#/components/parameters/JobId'
      responses:
        '204':
          description: It is gone.
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/jobs/{job_id}/cancel:
    post:
      operationId: cancel_job
      tags:
      - jobs
      summary: Stop a job; one that has ended stays as it is
      parameters:
      - $ref: '#/components/parameters/JobId'
      - $ref: '#/components/parameters/Prefer'
      responses:
        '200':
          description: The job.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/jobs/{job_id}/request:
    get:
      operationId: read_request
      tags:
      - jobs
      summary: Read what was posted
      parameters:
      - $ref: '#/components/parameters/JobId'
      responses:
        '200':
          description: The plant document.
          content:
            application/json:
              schema:
                type: object
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/jobs/{job_id}/plots/{name}.svg:
    get:
      operationId: draw_svg
      tags:
      - jobs
      summary: Draw a plot as SVG
      parameters:
      - $ref: '#/components/parameters/JobId'
      - name: name
        in: path
        required: true
        description: One of the job's `links.plots`.
        schema:
          type: string
        example: composite-curves
      responses:
        '200':
          description: The picture.
          content:
            image/svg+xml: {}
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/jobs/{job_id}/plots/{name}.png:
    get:
      operationId: draw_png
      tags:
      - jobs
      summary: Draw a plot as PNG
      parameters:
      - $ref: '#/components/parameters/JobId'
      - name: name
        in: path
        required: true
        description: One of the job's `links.plots`.
        schema:
          type: string
        example: composite-curves
      responses:
        '200':
          description: The picture.
          content:
            image/png: {}
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/jobs/{job_id}/report.html:
    get:
      operationId: write_report
      tags:
      - jobs
      summary: Write a printable report
      parameters:
      - $ref: '#/components/parameters/JobId'
      responses:
        '200':
          description: A self-contained page.
          content:
            text/html: {}
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/jobs/{job_id}/result.xlsx:
    get:
      operationId: write_workbook
      tags:
      - jobs
      summary: Write the result's tables
      parameters:
      - $ref: '#/components/parameters/JobId'
      responses:
        '200':
          description: The workbook.
          content:
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/batches:
    post:
      operationId: submit_batch
      tags:
      - batches
      summary: Submit many jobs, or a sweep
      parameters:
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/IdempotencyKey'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/BatchRequest'
            examples:
              jobs:
                value:
                  jobs:
                  - analysis: targeting
                    plant:
                      name: Four-stream textbook problem
                      description: Smith (2005), as quoted by Arroteia (2019), table 1. The utilities are ours.
                      units:
                        power: MW
                      dt_min: 10
                      streams:
                      - name: C1
                        t_supply: 20
                        t_target: 180
                        heat_capacity_flow: 0.2
                      - name: H2
                        t_supply: 250
                        t_target: 40
                        heat_capacity_flow: 0.15
                      - name: C3
                        t_supply: 140
                        t_target: 230
                        heat_capacity_flow: 0.3
                      - name: H4
                        t_supply: 200
                        t_target: 80
                        heat_capacity_flow: 0.25
                      utilities:
                      - name: high-pressure steam
                        kind: hot
                        t_supply: 240
                        t_target: 240
                        annual_price: 120000
                      - name: low-pressure steam
                        kind: hot
                        t_supply: 180
                        t_target: 180
                        annual_price: 80000
                      - name: water
                        kind: cold
                        t_supply: 20
                        t_target: 30
                        annual_price: 10000
                  labels:
                    study: first
              sweep:
                value:
                  sweep:
                    analysis: targeting
                    plant:
                      name: Four-stream textbook problem
                      description: Smith (2005), as quoted by Arroteia (2019), table 1. The utilities are ours.
                      units:
                        power: MW
                      dt_min: 10
                      streams:
                      - name: C1
                        t_supply: 20
                        t_target: 180
                        heat_capacity_flow: 0.2
                      - name: H2
                        t_supply: 250
                        t_target: 40
                        heat_capacity_flow: 0.15
                      - name: C3
                        t_supply: 140
                        t_target: 230
                        heat_capacity_flow: 0.3
                      - name: H4
                        t_supply: 200
                        t_target: 80
                        heat_capacity_flow: 0.25
                      utilities:
                      - name: high-pressure steam
                        kind: hot
                        t_supply: 240
                        t_target: 240
                        annual_price: 120000
                      - name: low-pressure steam
                        kind: hot
                        t_supply: 180
                        t_target: 180
                        annual_price: 80000
                      - name: water
                        kind: cold
                        t_supply: 20
                        t_target: 30
                        annual_price: 10000
                    changes:
                    - dt_min: 5
                    - name: Summer
                      streams:
                      - name: C1
                        t_supply: 30
      responses:
        '200':
          description: The batch, which ended within the wait.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Batch'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_batch:
              operationId: read_batch
              parameters:
                batch_id: $response.body#/id
            summarise_batch:
              operationId: summarise_batch
              parameters:
                batch_id: $response.body#/id
            cancel_batch:
              operationId: cancel_batch
              parameters:
                batch_id: $response.body#/id
            delete_batch:
              operationId: delete_batch
              parameters:
                batch_id: $response.body#/id
        '202':
          description: The batch, accepted whole.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Batch'
          headers:
            Location:
              description: Its path.
              required: true
              schema:
                type: string
          links:
            read_batch:
              operationId: read_batch
              parameters:
                batch_id: $response.body#/id
            summarise_batch:
              operationId: summarise_batch
              parameters:
                batch_id: $response.body#/id
            cancel_batch:
              operationId: cancel_batch
              parameters:
                batch_id: $response.body#/id
            delete_batch:
              operationId: delete_batch
              parameters:
                batch_id: $response.body#/id
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/batches/{batch_id}:
    get:
      operationId: read_batch
      tags:
      - batches
      summary: Read a batch's counts, or wait for it
      parameters:
      - $ref: '#/components/parameters/BatchId'
      - $ref: '#/components/parameters/Prefer'
      responses:
        '200':
          description: The batch.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Batch'
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '503':
          $ref: '#/components/responses/Unavailable'
    delete:
      operationId: delete_batch
      tags:
      - batches
      summary: Remove a batch and its jobs
      parameters:
      - $ref: '#/components/parameters/BatchId'
      responses:
        '204':
          description: They are gone.
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/batches/{batch_id}/cancel:
    post:
      operationId: cancel_batch
      tags:
      - batches
      summary: Stop its jobs that have not ended
      parameters:
      - $ref: '#/components/parameters/BatchId'
      - $ref: '#/components/parameters/Prefer'
      responses:
        '200':
          description: The batch.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Batch'
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/batches/{batch_id}/summary:
    get:
      operationId: summarise_batch
      tags:
      - batches
      summary: Read its summary table
      parameters:
      - $ref: '#/components/parameters/BatchId'
      responses:
        '200':
          description: A row for each job.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Summary'
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/batches/{batch_id}/summary.csv:
    get:
      operationId: summarise_batch_csv
      tags:
      - batches
      summary: Write its summary as CSV
      parameters:
      - $ref: '#/components/parameters/BatchId'
      responses:
        '200':
          description: The table.
          content:
            text/csv: {}
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/batches/{batch_id}/summary.xlsx:
    get:
      operationId: summarise_batch_xlsx
      tags:
      - batches
      summary: Write its summary as XLSX
      parameters:
      - $ref: '#/components/parameters/BatchId'
      responses:
        '200':
          description: The table.
          content:
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/Conflict'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/grid:
    post:
      operationId: draw_grid
      tags:
      - grid
      summary: Evaluate and lay out a network that may be unfinished
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/GridRequest'
            examples:
              tick-off:
                value:
                  dt_min: 10
                  streams:
                  - name: H1
                    t_supply: 250
                    t_target: 40
                    heat_capacity_flow: 15
                  - name: C1
                    t_supply: 20
                    t_target: 180
                    heat_capacity_flow: 20
                  network:
                    exchangers:
                    - name: E1
                      hot: H1
                      cold: C1
                      duty: 1
                    routes:
                      H1:
                      - E1
                      C1:
                      - E1
                  options:
                    tick_off: E1
      responses:
        '200':
          description: The evaluation and the layout.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Grid'
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '429':
          $ref: '#/components/responses/TooMany'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/imports:
    post:
      operationId: import_table
      tags:
      - plants
      summary: Turn a stream table into a plant document
      parameters:
      - in: query
        name: decimal_mark
        description: The decimal mark, where the file's figures do not show it.
        schema:
          type: string
          enum:
          - point
          - comma
        required: false
      - in: query
        name: sheet
        description: The sheet to read the streams from, where several have them.
        schema:
          type: string
          minLength: 1
          maxLength: 200
        required: false
      - in: query
        name: encoding
        description: The encoding of a text file that has no byte-order mark.
        schema:
          type: string
          enum:
          - utf-8
          - utf-16-le
          - utf-16-be
          - cp1250
          - cp1251
          - cp1252
          - cp1253
          - cp1254
          - cp1255
          - cp1256
          - cp1257
          - cp850
          - mac-roman
          - shift-jis
          - gb18030
          - big5
          - euc-kr
        required: false
      - in: query
        name: answer
        description: The answer to a question, or the role or unit for an id of the reading. May be repeated.
        schema:
          type: array
          maxItems: 1000
          items:
            type: string
            description: ID:CHOICE
            pattern: ^[^:]+:.+$
        required: false
        explode: true
        style: form
      - in: query
        name: cells
        description: Whether the reading also holds the cells, and the roles to choose from.
        schema:
          type: string
          enum:
          - 'true'
          - 'false'
        required: false
      requestBody:
        description: CSV, TSV or XLSX; the format is told from the bytes.
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              properties:
                file:
                  type: string
                  format: binary
              required:
              - file
          text/csv:
            example: 'Name,Ts (degC),Tt (degC),CP (kW/K)

              H1,250,40,15

              C1,20,180,20

              '
          application/octet-stream: {}
      responses:
        '200':
          description: The plant, and what was assumed.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Import'
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
  /v1/imports/template.xlsx:
    get:
      operationId: read_template
      tags:
      - plants
      summary: Download a workbook to fill in
      responses:
        '200':
          description: The workbook.
          content:
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
  /v1/examples:
    get:
      operationId: list_examples
      tags:
      - plants
      summary: List the example plants
      responses:
        '200':
          description: The examples.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ExampleList'
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
  /v1/examples/{name}:
    get:
      operationId: read_example
      tags:
      - plants
      summary: Read one
      parameters:
      - name: name
        in: path
        required: true
        description: The example's `name`.
        schema:
          type: string
        example: four-streams
      responses:
        '200':
          description: A plant document, ready to post.
          content:
            application/json:
              schema:
                type: object
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '404':
          $ref: '#/components/responses/NotFound'
  /healthz:
    get:
      operationId: health
      tags:
      - server
      summary: Whether the API is alive
      security: []
      responses:
        '200':
          description: It is.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Probe'
        '400':
          $ref: '#/components/responses/Unreadable'
  /readyz:
    get:
      operationId: readiness
      tags:
      - server
      summary: Whether a worker can take a job
      security: []
      responses:
        '200':
          description: It is.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Probe'
        '400':
          $ref: '#/components/responses/Unreadable'
        '503':
          $ref: '#/components/responses/Unavailable'
  /metrics:
    get:
      operationId: metrics
      tags:
      - server
      summary: Queue depths, times and outcomes
      responses:
        '200':
          description: In Prometheus's text format.
          content:
            text/plain: {}
        '400':
          $ref: '#/components/responses/Unreadable'
        '401':
          $ref: '#/components/responses/KeyNeeded'
        '403':
          $ref: '#/components/responses/ForeignRequest'
        '503':
          $ref: '#/components/responses/Unavailable'
components:
  schemas:
    AddedUtility:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: As the network calls it.
        kind:
          type: string
          enum:
          - hot
          - cold
          description: A hot utility gives heat.
        t_supply:
          type: number
          description: 'Inlet: one approach beyond every stream. In `units.temperature`.'
        t_target:
          type: number
          description: Outlet. In `units.temperature`.
      required:
      - kind
      - name
      - t_supply
      - t_target
    Adjustment:
      type: object
      properties:
        exchanger:
          type: string
          description: Its tag.
        quantity:
          type: string
          description: Such as `duty`, `hot_inlet` or `cold_heat_capacity_flow`.
        given:
          type: number
          description: As in the list.
        reconciled:
          type: number
          description: As in the plant.
        unit:
          type: string
          description: Of both figures.
      additionalProperties: false
    AlcoholLine:
      type: object
      properties:
        raw_juice:
          type: number
          minimum: 1
          maximum: 10000
          description: Per tonne of the line's cane. Default 1200; alcohol 1250. In kg/t.
        clear_juice:
          type: number
          minimum: 1
          maximum: 10000
          description: Likewise. Default 991; alcohol 1051. In kg/t.
        raw_temperature:
          type: number
          description: Raw juice as it comes. Default 35 degC. In `units.temperature`.
        heated_temperature:
          type: number
          description: Raw juice once heated. Default 105 degC. In `units.temperature`.
        clear_temperature:
          type: number
          description: Juice from the clarifier. Default 98 degC. In `units.temperature`.
        feed_temperature:
          type: number
          description: Juice to the evaporator. Default 115 degC. In `units.temperature`.
        specific_heat:
          type: number
          exclusiveMinimum: 0
          description: Of both juices. Default 0.94 kcal/kg/K. In `units.specific_heat`.
        solids:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 100
          description: Of the clear juice. Default 14. In %.
        product_solids:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 100
          description: After the evaporator. Default 58.5; alcohol 23.8. In %.
        effects:
          type: array
          minItems: 1
          maxItems: 20
          description: Default 115, 107, 98, 83 and 54 degC, with free bleeds to the fourth; alcohol 115 degC.
          items:
            $ref: '#/components/schemas/MillEffect'
        balance:
          type: string
          enum:
          - rigorous
          - linear
          description: Default linear.
        liquid_level:
          type: number
          minimum: 0
          maximum: 100
          description: Height of juice in the tubes. Default 1. In m.
        recover_last_vapour:
          type: boolean
          description: 'Offer the last vapour to the mill. Default: for alcohol, or if compressed.'
        compress_to:
          type: number
          description: Of the recompressed last vapour. In `units.temperature`.
        isentropic_efficiency:
          type: number
          minimum: 0.1
          maximum: 1
          description: Of the compressor. Default 0.75.
        flash_condensate:
          type: boolean
          description: Flash the condensate of the second and later effects into the next steam chest.
        heat_loss_fraction:
          type: number
          minimum: 0
          maximum: 0.5
          description: The fraction of its duty that each effect loses. Default 0.
      additionalProperties: false
    AllowedRange:
      type: object
      properties:
        stream:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream or utility.
        field:
          type: string
          enum:
          - t_supply
          - heat_capacity_flow
          - mass_flow
          - duty
          - htc
          - fouling
          description: What is uncertain.
        unit:
          type: string
          description: The unit of this quantity.
        nominal:
          type: number
          description: As the plant states it, in `unit`.
        direction:
          type: string
          enum:
          - below
          - above
          description: Whether the quantity falls or rises.
        expected:
          type: number
          description: The deviation that is expected in this direction.
        index:
          type:
          - number
          - 'null'
          description: The multiple of that which can be run. Null if no limit is met.
        value:
          type:
          - number
          - 'null'
          description: The quantity at that limit, in `unit`.
        binding:
          type:
          - string
          - 'null'
          description: The limit in a sentence.
      required:
      - binding
      - direction
      - expected
      - field
      - index
      - nominal
      - stream
      - unit
      - value
    Alternative:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: Unique among the baseline and the alternatives.
        duties:
          type: object
          description: The duty of each utility that it uses; one that is left out is not used.
          additionalProperties:
            type: number
            minimum: 0
            description: Duty. In `units.power`.
          maxProperties: 50
        network:
          description: Its network, in place of `duties`.
          $ref: '#/components/schemas/Network'
        investment:
          type: number
          minimum: 0
          description: 'What it costs to build. Default: the price of its new and enlarged exchangers, and new heat
            pumps. In `costs.currency`.'
        annual_maintenance:
          type: number
          minimum: 0
          description: What it costs to keep. Default 0. In `costs.currency`/y.
        power:
          type: number
          minimum: 0
          description: 'Electricity that it draws. Default: that of the plant''s compressors. In `units.power`.'
        operating_cases:
          type: array
          maxItems: 60
          description: Its own figures in some cases. In the others, its duties and power follow the `throughput`.
          items:
            $ref: '#/components/schemas/AlternativeCase'
      required:
      - name
      additionalProperties: false
    AlternativeCase:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: One of the plant's `operating_cases`.
        duties:
          type: object
          description: In place of all its `duties`.
          additionalProperties:
            type: number
            minimum: 0
            description: Duty. In `units.power`.
          maxProperties: 50
        power:
          type: number
          minimum: 0
          description: Electricity that it draws. In `units.power`.
        exchangers:
          type: array
          maxItems: 2000
          description: The duties in its `network`.
          items:
            $ref: '#/components/schemas/ExchangerDuty'
      required:
      - name
      additionalProperties: false
    Appraisal:
      type: object
      properties:
        payback_years:
          type:
          - number
          - 'null'
          description: Investment over annual saving. In y.
        discounted_payback_years:
          type:
          - number
          - 'null'
          description: Until the discounted savings repay it. In y.
        npv:
          type:
          - number
          - 'null'
          description: Net present value over `costs.years`. In `costs.currency`.
        irr:
          type:
          - number
          - 'null'
          description: Internal rate of return a year, as a fraction.
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: As it was given.
        feasible:
          type:
          - boolean
          - 'null'
          description: Whether its network is feasible; null if it has none.
        violations:
          type: array
          description: Every rule that its network breaks.
          items:
            $ref: '#/components/schemas/Violation'
        hot_utility:
          type: number
          description: Its hot utility. In `units.power`.
        cold_utility:
          type: number
          description: Its cold utility. In `units.power`.
        power:
          type: number
          description: Electricity that it draws. In `units.power`.
        annual_operating_cost:
          type:
          - number
          - 'null'
          description: Cost of its utilities and power. In `costs.currency`/y.
        annual_maintenance:
          type: number
          description: As it was given. In `costs.currency`/y.
        rank:
          type:
          - integer
          - 'null'
          description: 1 is best. Null if it is infeasible, or its saving or investment is unknown.
        investment:
          type:
          - number
          - 'null'
          description: Given or priced, less the baseline's. In `costs.currency`.
        annual_saving:
          type:
          - number
          - 'null'
          description: On utilities and maintenance together. In `costs.currency`/y.
        utility_saving:
          type:
          - number
          - 'null'
          description: On utilities and power. In `costs.currency`/y.
        power_saving:
          type:
          - number
          - 'null'
          description: On power alone; negative if it draws more. In `costs.currency`/y.
        maintenance_saving:
          type: number
          description: On maintenance. In `costs.currency`/y.
        co2_saved:
          type:
          - number
          - 'null'
          description: By the utilities and power that have an emission factor. In t/y.
        reasons:
          type: array
          description: For each measure of return that is null.
          items:
            $ref: '#/components/schemas/Reason'
        utilities:
          type: array
          description: The saving on each utility.
          items:
            $ref: '#/components/schemas/UtilitySaving'
        changes:
          type: array
          description: How its network differs from the baseline's.
          items:
            $ref: '#/components/schemas/ExchangerChange'
        new_splits:
          type: array
          description: The streams that gain branches, at `costs.per_split` each.
          items:
            $ref: '#/components/schemas/NewSplit'
        cash_flow:
          type: array
          description: Year by year; empty if the saving or investment is unknown.
          items:
            $ref: '#/components/schemas/CashFlowYear'
        sensitivity:
          type: array
          description: The returns if prices or the investment change.
          items:
            $ref: '#/components/schemas/Sensitivity'
      required:
      - annual_maintenance
      - annual_operating_cost
      - annual_saving
      - cash_flow
      - changes
      - co2_saved
      - cold_utility
      - discounted_payback_years
      - feasible
      - hot_utility
      - investment
      - irr
      - maintenance_saving
      - name
      - new_splits
      - npv
      - payback_years
      - power
      - power_saving
      - rank
      - reasons
      - sensitivity
      - utilities
      - utility_saving
      - violations
    Bagasse:
      type: object
      properties:
        fibre:
          type: number
          minimum: 5
          maximum: 30
          description: Of the cane, with its ash. Default 12. In %.
        moisture:
          type: number
          minimum: 0
          maximum: 65
          description: Of the bagasse. Default 50. In %.
        ash:
          type: number
          minimum: 0
          maximum: 15
          description: Of the bagasse. Default 2. In %.
        solids:
          type: number
          minimum: 0
          maximum: 15
          description: The Brix of the bagasse. Default 2. In %.
        boilers:
          type: array
          minItems: 1
          maxItems: 50
          description: 'Those that burn it. Default: all.'
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: A boiler.
      additionalProperties: false
    Batch:
      type: object
      properties:
        id:
          type: string
          description: The batch's id.
        counts:
          description: Its jobs by status, without those that were deleted.
          $ref: '#/components/schemas/Counts'
        labels:
          type: object
          description: The client's labels.
          additionalProperties:
            type: string
            minLength: 1
            maxLength: 200
            description: The label's value.
          maxProperties: 20
        webhook:
          description: The state of its webhook.
          anyOf:
          - $ref: '#/components/schemas/Webhook'
          - type: 'null'
        created_at:
          type: string
          description: When it was accepted. UTC.
          format: date-time
        ended_at:
          type:
          - string
          - 'null'
          description: When its last job ended. UTC.
          format: date-time
        links:
          description: Paths on this server.
          $ref: '#/components/schemas/BatchLinks'
        job_ids:
          type: array
          description: In the order of the request.
          items:
            type: string
            description: A job's id.
      required:
      - counts
      - created_at
      - ended_at
      - id
      - job_ids
      - labels
      - links
      - webhook
    BatchJob:
      type: object
      properties:
        analysis:
          type: string
          enum:
          - targeting
          - supertargeting
          - evaluation
          - synthesis
          - evaporation
          - economics
          - lp
          - sugar-mill
          - flexibility
          - heat-pumps
          - total-site
          - cogeneration
          description: What to run.
        plant:
          description: The plant document, as that analysis takes it.
          type: object
        labels:
          type: object
          description: This job's labels, beside the batch's.
          additionalProperties:
            type: string
            minLength: 1
            maxLength: 200
            description: The label's value.
          maxProperties: 20
      required:
      - analysis
      - plant
      additionalProperties: false
    BatchLinks:
      type: object
      properties:
        self:
          type: string
          description: The batch's path.
        jobs:
          type: string
          description: The list of its jobs.
        summary:
          type: string
          description: Its summary table as JSON.
        csv:
          type: string
          description: The table as CSV.
        workbook:
          type: string
          description: The table as a workbook.
      required:
      - csv
      - jobs
      - self
      - summary
      - workbook
    BatchRequest:
      type: object
      properties:
        jobs:
          type: array
          minItems: 1
          maxItems: 10000
          description: The jobs, one by one.
          items:
            $ref: '#/components/schemas/BatchJob'
        sweep:
          description: 'In place of `jobs`: one plant and a list of changes.'
          $ref: '#/components/schemas/Sweep'
        labels:
          type: object
          description: Labels for the batch and each of its jobs.
          additionalProperties:
            type: string
            minLength: 1
            maxLength: 200
            description: The label's value.
          maxProperties: 20
        webhook_url:
          type: string
          minLength: 1
          maxLength: 2000
          description: Where to post a notification when the whole batch has ended. The operator must have listed
            its host.
      additionalProperties: false
      oneOf:
      - required:
        - jobs
      - required:
        - sweep
    Best:
      type: object
      properties:
        payback_years:
          type:
          - number
          - 'null'
          description: Investment over annual saving. In y.
        discounted_payback_years:
          type:
          - number
          - 'null'
          description: Until the discounted savings repay it. In y.
        npv:
          type:
          - number
          - 'null'
          description: Net present value over `costs.years`. In `costs.currency`.
        irr:
          type:
          - number
          - 'null'
          description: Internal rate of return a year, as a fraction.
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The alternative of rank 1.
        investment:
          type: number
          description: Given or priced, less the baseline's. In `costs.currency`.
        annual_saving:
          type: number
          description: On utilities and maintenance together. In `costs.currency`/y.
      required:
      - annual_saving
      - discounted_payback_years
      - investment
      - irr
      - name
      - npv
      - payback_years
    BindingLimit:
      type: object
      properties:
        kind:
          type: string
          enum:
          - approach
          - zero_duty
          - area
          - target
          - soft_target
          - required_match
          - range
          description: The limit that is met.
        exchanger:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The exchanger that meets it, if it is one.
        stream:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The stream that meets it, if it is one.
        detail:
          type: string
          description: The limit in a sentence.
      required:
      - detail
      - exchanger
      - kind
      - stream
    Blame:
      type: object
      properties:
        cause:
          type: string
          enum:
          - across_pinch
          - cooler_above
          - heater_below
          - mixing
          - missed_target
          description: How the heat is lost.
        exchanger:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The exchanger that transfers it, if it is one.
        stream:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The stream that mixes across the pinch, or misses its target.
        heat:
          type: number
          description: Heat transferred across the pinch; negative where breaking a rule saves heating. In `units.power`.
      required:
      - cause
      - exchanger
      - heat
      - stream
    Boiler:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: Unique among boilers and turbines.
        main:
          type: string
          minLength: 1
          maxLength: 200
          description: 'The main that it supplies: a utility with a `pressure`.'
        efficiency:
          type: number
          exclusiveMinimum: 0
          maximum: 1
          description: The heat in the steam over the heat in the fuel.
        fuel_price:
          type: number
          minimum: 0
          description: 'Price of its fuel. Default: free. Per `units.energy`.'
        max_fuel:
          type: number
          minimum: 0
          description: The most fuel that it can burn. In `units.power`.
        emission_factor:
          type: number
          minimum: 0
          description: Kilograms of CO2 from its fuel. Per `units.energy`.
      required:
      - efficiency
      - main
      - name
      additionalProperties: false
    BoilerLoad:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The boiler.
        main:
          type: string
          minLength: 1
          maxLength: 200
          description: The main that it supplies.
        mass_flow:
          type: number
          description: Steam raised. In `units.mass_flow`.
        duty:
          type: number
          description: Heat put into the steam. In `units.power`.
        fuel:
          type: number
          description: Fuel burnt. In `units.power`.
        annual_cost:
          type: number
          description: Of the fuel. In `costs.currency`/y.
        sizing_case:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The operating case in which it burns most. Null without cases.
        peak_fuel:
          type:
          - number
          - 'null'
          description: What it burns in that case. In `units.power`.
        peak_mass_flow:
          type:
          - number
          - 'null'
          description: The most steam that it raises in any case. In `units.mass_flow`.
      required:
      - annual_cost
      - duty
      - fuel
      - main
      - mass_flow
      - name
      - peak_fuel
      - peak_mass_flow
      - sizing_case
    Branch:
      type: object
      properties:
        fraction:
          type: number
          minimum: 1.0e-09
          maximum: 1
          description: Its fraction of the flow that enters the split.
        route:
          type: array
          description: Its steps; empty for a bypass.
          items:
            description: An exchanger's name, or a split.
            oneOf:
            - type: string
            - $ref: '#/components/schemas/Split'
      required:
      - fraction
      - route
      additionalProperties: false
    Case:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: As it was given.
        feasible:
          type:
          - boolean
          - 'null'
          description: Whether its network is feasible; null if it has none.
        violations:
          type: array
          description: Every rule that its network breaks.
          items:
            $ref: '#/components/schemas/Violation'
        hot_utility:
          type: number
          description: Its hot utility. In `units.power`.
        cold_utility:
          type: number
          description: Its cold utility. In `units.power`.
        power:
          type: number
          description: Electricity that it draws. In `units.power`.
        annual_operating_cost:
          type:
          - number
          - 'null'
          description: Cost of its utilities and power. In `costs.currency`/y.
        annual_maintenance:
          type: number
          description: As it was given. In `costs.currency`/y.
      required:
      - annual_maintenance
      - annual_operating_cost
      - cold_utility
      - feasible
      - hot_utility
      - name
      - power
      - violations
    CaseFlexibility:
      type: object
      properties:
        index:
          type: number
          description: The multiple of the expected deviations, all at once, within which the network can run.
        proven:
          type: boolean
          description: Whether the index is exact. If not, it is set by the worst point that was found.
        nominal_feasible:
          type: boolean
          description: Whether any duties can run the nominal point. If not, the index is 0.
        critical:
          type: array
          description: The point that sets the index.
          items:
            $ref: '#/components/schemas/CriticalValue'
        binding:
          type: array
          description: What stops the network from going further there.
          items:
            $ref: '#/components/schemas/BindingLimit'
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The operating case, whose data are the nominal point.
      required:
      - binding
      - critical
      - index
      - name
      - nominal_feasible
      - proven
    CaseOperation:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The operating case.
        network:
          description: The shared network, with this case's duties and fractions; 0 where idle.
          $ref: '#/components/schemas/Network'
      required:
      - name
      - network
    CaseSaving:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: As it was given.
        feasible:
          type:
          - boolean
          - 'null'
          description: Whether its network is feasible; null if it has none.
        violations:
          type: array
          description: Every rule that its network breaks.
          items:
            $ref: '#/components/schemas/Violation'
        hot_utility:
          type: number
          description: Its hot utility. In `units.power`.
        cold_utility:
          type: number
          description: Its cold utility. In `units.power`.
        power:
          type: number
          description: Electricity that it draws. In `units.power`.
        annual_operating_cost:
          type:
          - number
          - 'null'
          description: Cost of its utilities and power. In `costs.currency`/y.
        annual_maintenance:
          type: number
          description: As it was given. In `costs.currency`/y.
        annual_saving:
          type:
          - number
          - 'null'
          description: On utilities and maintenance, in this case's hours. In `costs.currency`/y.
        co2_saved:
          type:
          - number
          - 'null'
          description: In this case's hours. In t/y.
        utilities:
          type: array
          description: The saving on each utility.
          items:
            $ref: '#/components/schemas/UtilitySaving'
      required:
      - annual_maintenance
      - annual_operating_cost
      - annual_saving
      - co2_saved
      - cold_utility
      - feasible
      - hot_utility
      - name
      - power
      - utilities
      - violations
    CashFlowYear:
      type: object
      properties:
        year:
          type: number
          description: Since the investment. In y.
        cash_flow:
          type: number
          description: In the year that ends here. In `costs.currency`.
        cumulative:
          type: number
          description: So far. In `costs.currency`.
        discounted_cumulative:
          type:
          - number
          - 'null'
          description: So far, in today's money. In `costs.currency`.
      required:
      - cash_flow
      - cumulative
      - discounted_cumulative
      - year
    Change:
      type: object
      properties:
        exchanger:
          type: string
          minLength: 1
          maxLength: 200
          description: Its name; a removed one's is not used again.
        change:
          type: string
          enum:
          - new
          - removed
          - enlarged
          - repiped
          description: A repiped exchanger may also be enlarged.
        hot:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream or utility that gives heat.
        cold:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream or utility that takes it.
        added_area:
          type:
          - number
          - 'null'
          description: New or added area. Null without an `htc`. In `units.area`.
        cost:
          type:
          - number
          - 'null'
          description: Its part of the investment. Null unless this is a retrofit. In `costs.currency`.
        detail:
          type: string
          description: The change in a sentence.
      required:
      - added_area
      - change
      - cold
      - cost
      - detail
      - exchanger
      - hot
    CogenerationCase:
      type: object
      properties:
        hot_utility:
          type: number
          description: Heat to the processes, from the mains and any other hot utility. In `units.power`.
        cold_utility:
          type: number
          description: Cooling of the processes, apart from what they give to mains and loops. In `units.power`.
        steam_raised:
          type: number
          description: Heat that the processes give to the mains and loops. In `units.power`.
        fuel:
          type: number
          description: Burnt in the boilers. In `units.power`.
        power:
          type: number
          description: Electricity generated. In `units.power`.
        power_demand:
          type: number
          description: The site's own use, with its compressors. In `units.power`.
        purchased_power:
          type: number
          description: Electricity bought. In `units.power`.
        export:
          type: number
          description: Electricity sold. In `units.power`.
        annual_cost:
          type: number
          description: Fuel, power and utilities; negative for an income. In `costs.currency`/y.
        annual_fuel_cost:
          type: number
          description: Of the boilers. In `costs.currency`/y.
        annual_power_cost:
          type: number
          description: What is bought, less what is sold. In `costs.currency`/y.
        annual_utility_cost:
          type: number
          description: Bought steam and the other utilities. In `costs.currency`/y.
        co2:
          type:
          - number
          - 'null'
          description: Of fuel, and of heat and power bought. Null with no factor. In t/y.
        co2_avoided:
          type:
          - number
          - 'null'
          description: Elsewhere, by the export. Null with no factor. In t/y.
        feedwater_temperature:
          type: number
          description: Of the feed tank. In `units.temperature`.
        heat_balance:
          description: The first law of the steam system.
          $ref: '#/components/schemas/HeatBalance'
        mains:
          type: array
          description: From the highest pressure down.
          items:
            $ref: '#/components/schemas/Main'
        boilers:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/BoilerLoad'
        turbines:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/TurbineLoad'
        flows:
          type: array
          description: Every flow of steam and water.
          items:
            $ref: '#/components/schemas/SteamFlow'
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        utilities:
          type: array
          description: Those that are no mains, then any default ones.
          items:
            $ref: '#/components/schemas/LpUtility'
        zones:
          type: array
          description: If there are several.
          items:
            $ref: '#/components/schemas/ZoneUse'
        matches:
          type: array
          description: Who heats whom.
          items:
            $ref: '#/components/schemas/LpMatch'
        soft_targets:
          type: array
          description: The streams whose outlet was left to the analysis.
          items:
            $ref: '#/components/schemas/SoftTarget'
        evaporators:
          type: array
          description: With the chosen bleeds.
          items:
            $ref: '#/components/schemas/SolvedTrain'
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The operating case.
        hours_per_year:
          type: number
          description: Its annual costs are for these hours. In h/y.
      required:
      - annual_cost
      - annual_fuel_cost
      - annual_power_cost
      - annual_utility_cost
      - boilers
      - co2
      - co2_avoided
      - cold_utility
      - evaporators
      - export
      - feedwater_temperature
      - flows
      - fuel
      - heat_balance
      - hot_utility
      - hours_per_year
      - mains
      - matches
      - name
      - power
      - power_demand
      - purchased_power
      - soft_targets
      - steam_raised
      - turbines
      - utilities
      - warnings
      - zones
    CogenerationJob:
      allOf:
      - $ref: '#/components/schemas/JobSummary'
      - type: object
        properties:
          analysis:
            type: string
            const: cogeneration
          result:
            description: Null until the job succeeds. A search that is cancelled or fails keeps its best.
            anyOf:
            - $ref: '#/components/schemas/CogenerationResult'
            - type: 'null'
        required:
        - analysis
        - result
    CogenerationOptions:
      type: object
      properties:
        respect_areas:
          type: boolean
          description: No evaporator effect may need more than its installed `area`. Default false.
      additionalProperties: false
    CogenerationRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: What binds the evaporators.
          $ref: '#/components/schemas/CogenerationOptions'
      additionalProperties: false
    CogenerationResult:
      type: object
      properties:
        hot_utility:
          type: number
          description: Heat to the processes, from the mains and any other hot utility. In `units.power`.
        cold_utility:
          type: number
          description: Cooling of the processes, apart from what they give to mains and loops. In `units.power`.
        steam_raised:
          type: number
          description: Heat that the processes give to the mains and loops. In `units.power`.
        fuel:
          type: number
          description: Burnt in the boilers. In `units.power`.
        power:
          type: number
          description: Electricity generated. In `units.power`.
        power_demand:
          type: number
          description: The site's own use, with its compressors. In `units.power`.
        purchased_power:
          type: number
          description: Electricity bought. In `units.power`.
        export:
          type: number
          description: Electricity sold. In `units.power`.
        annual_cost:
          type: number
          description: Fuel, power and utilities; negative for an income. In `costs.currency`/y.
        annual_fuel_cost:
          type: number
          description: Of the boilers. In `costs.currency`/y.
        annual_power_cost:
          type: number
          description: What is bought, less what is sold. In `costs.currency`/y.
        annual_utility_cost:
          type: number
          description: Bought steam and the other utilities. In `costs.currency`/y.
        co2:
          type:
          - number
          - 'null'
          description: Of fuel, and of heat and power bought. Null with no factor. In t/y.
        co2_avoided:
          type:
          - number
          - 'null'
          description: Elsewhere, by the export. Null with no factor. In t/y.
        feedwater_temperature:
          type: number
          description: Of the feed tank. In `units.temperature`.
        heat_balance:
          description: The first law of the steam system.
          $ref: '#/components/schemas/HeatBalance'
        mains:
          type: array
          description: From the highest pressure down.
          items:
            $ref: '#/components/schemas/Main'
        boilers:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/BoilerLoad'
        turbines:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/TurbineLoad'
        flows:
          type: array
          description: Every flow of steam and water.
          items:
            $ref: '#/components/schemas/SteamFlow'
        fluid_streams:
          type: array
          description: The streams that were given by fluid.
          items:
            $ref: '#/components/schemas/FluidStream'
        fluid_utilities:
          type: array
          description: The utilities that were given by fluid or by pressure.
          items:
            $ref: '#/components/schemas/FluidUtility'
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        utilities:
          type: array
          description: Those that are no mains, then any default ones.
          items:
            $ref: '#/components/schemas/LpUtility'
        zones:
          type: array
          description: If there are several.
          items:
            $ref: '#/components/schemas/ZoneUse'
        matches:
          type: array
          description: Who heats whom.
          items:
            $ref: '#/components/schemas/LpMatch'
        soft_targets:
          type: array
          description: The streams whose outlet was left to the analysis.
          items:
            $ref: '#/components/schemas/SoftTarget'
        evaporators:
          type: array
          description: With the chosen bleeds.
          items:
            $ref: '#/components/schemas/SolvedTrain'
        year:
          description: Null without operating cases.
          anyOf:
          - $ref: '#/components/schemas/Year'
          - type: 'null'
        operating_cases:
          type: array
          description: The result of each operating case. If there are any, the other figures are the year's.
          items:
            $ref: '#/components/schemas/CogenerationCase'
      required:
      - annual_cost
      - annual_fuel_cost
      - annual_power_cost
      - annual_utility_cost
      - boilers
      - co2
      - co2_avoided
      - cold_utility
      - currency
      - evaporators
      - export
      - feedwater_temperature
      - flows
      - fluid_streams
      - fluid_utilities
      - fuel
      - heat_balance
      - hot_utility
      - mains
      - matches
      - operating_cases
      - power
      - power_demand
      - purchased_power
      - soft_targets
      - steam_raised
      - turbines
      - units
      - utilities
      - warnings
      - year
      - zones
    Column:
      type: object
      properties:
        name:
          type: string
          description: Its key in the rows.
        unit:
          type:
          - string
          - 'null'
          description: The unit of its numbers.
      required:
      - name
      - unit
    ColumnReading:
      type: object
      properties:
        row:
          type: integer
          description: From 1. In a transposed table a row's role has a `column`, and a column's has a `row`.
        column:
          type: string
          description: Its letters.
        id:
          type: string
          description: For `answer`, with a role.
        heading:
          type: string
          description: As in the file.
        role:
          type: string
          description: Such as `t_supply`, `duty` or `left_out`.
        unit:
          type:
          - string
          - 'null'
          description: As in the file, or as assumed.
        unit_id:
          type:
          - string
          - 'null'
          description: For `answer`, with a unit; null for a column of text.
      additionalProperties: false
    Compressor:
      type: object
      properties:
        mass_flow:
          type: number
          description: Vapour compressed. In `units.mass_flow`.
        temperature:
          type: number
          description: At which the compressed vapour condenses. In `units.temperature`.
        outlet_temperature:
          type: number
          description: Of the superheated vapour as it leaves. In `units.temperature`.
        pressure_ratio:
          type: number
          description: Delivery over suction.
        isentropic_work:
          type: number
          description: Of an ideal compressor. In kJ/kg.
        isentropic_efficiency:
          type: number
          description: Given or assumed.
        shaft_power:
          type: number
          description: Isentropic power over the efficiency. In `units.power`.
      required:
      - isentropic_efficiency
      - isentropic_work
      - mass_flow
      - outlet_temperature
      - pressure_ratio
      - shaft_power
      - temperature
    Constraints:
      type: object
      properties:
        forbidden_matches:
          type: array
          maxItems: 10000
          description: Pairs that may share no exchanger.
          items:
            $ref: '#/components/schemas/ForbiddenMatch'
        required_matches:
          type: array
          maxItems: 10000
          description: Pairs that must share one.
          items:
            $ref: '#/components/schemas/RequiredMatch'
        stream_rules:
          type: array
          maxItems: 10000
          description: Limits on the layout of each stream.
          items:
            $ref: '#/components/schemas/StreamRule'
        separate_zones:
          type: boolean
          description: Streams of different zones may share no exchanger. Default false.
      additionalProperties: false
    CostLaw:
      type: object
      properties:
        when:
          type: array
          maxItems: 1000
          description: Names or tags that must all be on the exchanger's two sides.
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: A name or tag.
        fixed:
          type: number
          minimum: 0
          description: Cost of any exchanger. In `costs.currency`.
        per_area:
          type: number
          minimum: 0
          description: Multiplies (area per shell)^exponent for each shell, with area in `units.area`.
        exponent:
          type: number
          exclusiveMinimum: 0
          maximum: 3
          description: Of the area. Default 1.
        per_duty:
          type: number
          minimum: 0
          description: Cost by duty, as for furnaces. Per `units.power`.
      additionalProperties: false
    Costs:
      type: object
      properties:
        currency:
          type: string
          minLength: 1
          maxLength: 200
          description: A label for money; nothing is converted.
        hours_per_year:
          type: number
          exclusiveMinimum: 0
          maximum: 8784
          description: Running time. Analyses that minimise or compare costs need it; the others assume 8760 and
            warn. In h/y.
        annual_factor:
          type: number
          exclusiveMinimum: 0
          description: The fraction of the capital charged each year.
        interest_rate:
          type: number
          minimum: 0
          maximum: 1
          description: 'A year, as a fraction: 0.1 is 10 %. With `years`.'
        years:
          type: number
          minimum: 0.01
          maximum: 200
          description: The life of the investment. In y.
        shells:
          description: 'Build from 1-2 shells in series. Left out: pure counter-current.'
          $ref: '#/components/schemas/Shells'
        laws:
          type: array
          maxItems: 100
          description: The first cost law that fits an exchanger prices it.
          items:
            $ref: '#/components/schemas/CostLaw'
        per_split:
          type: number
          minimum: 0
          description: Capital cost of each branch of a split beyond the first. Default 0. In `costs.currency`.
      additionalProperties: false
    Counts:
      type: object
      properties:
        queued:
          type: integer
          description: Jobs queued.
        running:
          type: integer
          description: Jobs running.
        succeeded:
          type: integer
          description: Jobs succeeded.
        failed:
          type: integer
          description: Jobs failed.
        cancelled:
          type: integer
          description: Jobs cancelled.
      required:
      - cancelled
      - failed
      - queued
      - running
      - succeeded
    CriticalDuty:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: As in the network.
        nominal_duty:
          type: number
          description: As `evaluation` gives it. In `units.power`.
        critical_duty:
          type: number
          description: One way to run the critical point. In `units.power`.
      required:
      - critical_duty
      - name
      - nominal_duty
    CriticalValue:
      type: object
      properties:
        stream:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream or utility.
        field:
          type: string
          enum:
          - t_supply
          - heat_capacity_flow
          - mass_flow
          - duty
          - htc
          - fouling
          description: What is uncertain.
        unit:
          type: string
          description: The unit of this quantity.
        nominal:
          type: number
          description: As the plant states it, in `unit`.
        value:
          type: number
          description: At the critical point, in `unit`; nominal if it has no bearing there.
      required:
      - field
      - nominal
      - stream
      - unit
      - value
    CurvePoint:
      type: object
      properties:
        temperature:
          type: number
          description: Shifted on the shifted and grand composite curves. In `units.temperature`.
        heat:
          type: number
          description: Enthalpy from the cold end; on a grand composite curve, the heat that passes. In `units.power`.
      required:
      - heat
      - temperature
    Curves:
      type: object
      properties:
        hot_composite:
          type: array
          description: The hot streams.
          items:
            $ref: '#/components/schemas/CurvePoint'
        cold_composite:
          type: array
          description: The cold streams, starting at `cold_utility`.
          items:
            $ref: '#/components/schemas/CurvePoint'
        shifted_hot_composite:
          type: array
          description: The hot streams, lowered by their contributions.
          items:
            $ref: '#/components/schemas/CurvePoint'
        shifted_cold_composite:
          type: array
          description: The cold streams, raised by their contributions.
          items:
            $ref: '#/components/schemas/CurvePoint'
        grand_composite:
          type: array
          description: The heat that passes each shifted temperature.
          items:
            $ref: '#/components/schemas/CurvePoint'
        balanced_hot_composite:
          type:
          - array
          - 'null'
          description: Hot streams and hot utilities.
          items:
            $ref: '#/components/schemas/CurvePoint'
        balanced_cold_composite:
          type:
          - array
          - 'null'
          description: Cold streams and cold utilities.
          items:
            $ref: '#/components/schemas/CurvePoint'
        balanced_grand_composite:
          type:
          - array
          - 'null'
          description: With the utilities in place.
          items:
            $ref: '#/components/schemas/CurvePoint'
      required:
      - balanced_cold_composite
      - balanced_grand_composite
      - balanced_hot_composite
      - cold_composite
      - grand_composite
      - hot_composite
      - shifted_cold_composite
      - shifted_hot_composite
    Diagnosis:
      type: object
      properties:
        hot_utility_target:
          type: number
          description: The minimum hot utility. In `units.power`.
        cold_utility_target:
          type: number
          description: The minimum cold utility. In `units.power`.
        excess_heating:
          type: number
          description: 'Hot utility above the minimum: the sum of the next five. In `units.power`.'
        across_pinch:
          type: number
          description: Passed across the pinch between process streams. In `units.power`.
        coolers_above:
          type: number
          description: Cooled away above the pinch. In `units.power`.
        heaters_below:
          type: number
          description: Heated below the pinch. In `units.power`.
        mixing:
          type: number
          description: Passed across the pinch where branches remix. In `units.power`.
        missed_targets:
          type: number
          description: Due to streams that miss their targets. In `units.power`.
        blame:
          type: array
          description: The cross-pinch heat transfer at the hottest pinch, largest first.
          items:
            $ref: '#/components/schemas/Blame'
        other_pinches:
          type: array
          description: The cross-pinch heat transfer at each further pinch.
          items:
            $ref: '#/components/schemas/PinchBlame'
        loop_count:
          type: integer
          description: Independent loops, those through utilities included.
        loops:
          type: array
          description: One set of independent loops.
          items:
            $ref: '#/components/schemas/Loop'
        utility_paths:
          type: array
          description: The shortest path from each heater to each cooler.
          items:
            $ref: '#/components/schemas/UtilityPath'
      required:
      - across_pinch
      - blame
      - cold_utility_target
      - coolers_above
      - excess_heating
      - heaters_below
      - hot_utility_target
      - loop_count
      - loops
      - missed_targets
      - mixing
      - other_pinches
      - utility_paths
    Distillation:
      type: object
      properties:
        wine_per_alcohol:
          type: number
          minimum: 1
          maximum: 1000
          description: By mass. Default 14.
        hydrous_share:
          type: number
          minimum: 0
          maximum: 1
          description: Of the alcohol's mass; the rest is anhydrous. Default 0.4.
        hydrous_density:
          type: number
          minimum: 0.01
          maximum: 100
          description: Default 0.8098. In kg/l.
        hydrous_steam_use:
          type: number
          minimum: 0
          maximum: 100
          description: As exhaust steam. Default 3.5. In kg/l.
        anhydrous_density:
          type: number
          minimum: 0.01
          maximum: 100
          description: Default 0.7915. In kg/l.
        anhydrous_steam_use:
          type: number
          minimum: 0
          maximum: 100
          description: Always exhaust steam. Default 5. In kg/l.
        temperature:
          type: number
          description: Of the hydrous columns' load. Default 90 degC. In `units.temperature`.
      additionalProperties: false
    DtMinRange:
      type: object
      properties:
        start:
          type: number
          minimum: 0
          description: The smallest value. In degrees of `units.temperature`.
        stop:
          type: number
          minimum: 0
          description: The largest value. In degrees of `units.temperature`.
        points:
          type: integer
          minimum: 2
          maximum: 2000
          description: Evenly spaced values, both ends included. Default 40.
      required:
      - start
      - stop
      additionalProperties: false
    DutyChange:
      type: object
      properties:
        exchanger:
          type: string
          minLength: 1
          maxLength: 200
          description: One that the starting network has too.
        before:
          type: number
          description: Its duty there. In `units.power`.
        after:
          type: number
          description: Its duty now; 0 if it is idle. In `units.power`.
      required:
      - after
      - before
      - exchanger
    EconomicsCase:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The operating case.
        hours_per_year:
          type: number
          description: Its annual costs are for these hours. In h/y.
        baseline:
          description: As it runs in this case.
          $ref: '#/components/schemas/Case'
        alternatives:
          type: array
          description: What each saves in this case.
          items:
            $ref: '#/components/schemas/CaseSaving'
      required:
      - alternatives
      - baseline
      - hours_per_year
      - name
    EconomicsJob:
      allOf:
      - $ref: '#/components/schemas/JobSummary'
      - type: object
        properties:
          analysis:
            type: string
            const: economics
          result:
            description: Null until the job succeeds. A search that is cancelled or fails keeps its best.
            anyOf:
            - $ref: '#/components/schemas/EconomicsResult'
            - type: 'null'
        required:
        - analysis
        - result
    EconomicsOptions:
      type: object
      properties:
        sensitivity_changes:
          type: array
          maxItems: 50
          description: Tried on the energy prices and on the investment, one at a time. Default -0.5, -0.25, 0.25,
            0.5.
          items:
            type: number
            minimum: -1
            maximum: 100
            description: 'A change, as a fraction: 0.25 is 25 % more.'
      additionalProperties: false
    EconomicsRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: The settings of `economics`.
          $ref: '#/components/schemas/EconomicsOptions'
      additionalProperties: false
    EconomicsResult:
      type: object
      properties:
        fluid_streams:
          type: array
          description: The streams that were given by fluid.
          items:
            $ref: '#/components/schemas/FluidStream'
        fluid_utilities:
          type: array
          description: The utilities that were given by fluid or by pressure.
          items:
            $ref: '#/components/schemas/FluidUtility'
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        baseline:
          description: What the alternatives are compared with.
          anyOf:
          - $ref: '#/components/schemas/Case'
          - type: 'null'
        alternatives:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/Appraisal'
        best:
          description: The first of the ranking, whether or not it pays.
          anyOf:
          - $ref: '#/components/schemas/Best'
          - type: 'null'
        ranking:
          type: array
          description: Those that have a rank, best first.
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: An alternative.
        ranked_by:
          type:
          - string
          - 'null'
          enum:
          - npv
          - payback_years
          - null
          description: NPV where `costs.years` is given.
        fitted_law:
          description: Null without `quotes`.
          anyOf:
          - $ref: '#/components/schemas/FittedLaw'
          - type: 'null'
        operating_cases:
          type: array
          description: The result of each operating case. If there are any, the other figures are the year's.
          items:
            $ref: '#/components/schemas/EconomicsCase'
      required:
      - alternatives
      - baseline
      - best
      - currency
      - fitted_law
      - fluid_streams
      - fluid_utilities
      - operating_cases
      - ranked_by
      - ranking
      - units
      - warnings
    Effect:
      type: object
      properties:
        temperature:
          type: number
          description: Its vapour's saturation temperature. Give it for every effect, for the last alone, or for
            none. In `units.temperature`.
        pressure:
          type: number
          writeOnly: true
          description: Its vapour's pressure, in place of `temperature`. In `units.pressure`.
        bleed:
          type: number
          minimum: 0
          description: Vapour drawn off for the plant. In `units.mass_flow`.
        optimize_bleed:
          type: boolean
          description: Let `lp` choose the bleed, in place of `bleed`.
        area:
          type: number
          exclusiveMinimum: 0
          description: Installed area. In `units.area`.
        u:
          type: number
          exclusiveMinimum: 0
          description: 'Overall coefficient. Default: by Dessin, for cane juice. In `units.htc`.'
      additionalProperties: false
    Electricity:
      type: object
      properties:
        price:
          type: number
          minimum: 0
          description: Price of the power that is bought. Per `units.energy`.
        export_price:
          type: number
          minimum: 0
          description: Price of the power that is sold. Per `units.energy`.
        demand:
          type: number
          minimum: 0
          description: The site's own use, apart from the compressors. In `units.power`.
        emission_factor:
          type: number
          minimum: 0
          description: Kilograms of CO2 emitted. Per `units.energy`.
      additionalProperties: false
    EvaluatedCase:
      type: object
      properties:
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        feasible:
          type: boolean
          description: Whether there is no violation.
        violations:
          type: array
          description: Every rule that the network breaks.
          items:
            $ref: '#/components/schemas/Violation'
        totals:
          description: Of the whole network. A total is null if any part is; `warnings` says why.
          $ref: '#/components/schemas/Totals'
        exchangers:
          type: array
          description: In the network's order.
          items:
            $ref: '#/components/schemas/EvaluatedExchanger'
        streams:
          type: array
          description: Where each stream ends up.
          items:
            $ref: '#/components/schemas/StreamOutcome'
        utilities:
          type: array
          description: Totals by utility.
          items:
            $ref: '#/components/schemas/UtilityTotal'
        soft_targets:
          type: array
          description: Where the streams with soft targets leave.
          items:
            $ref: '#/components/schemas/SoftTarget'
        laws:
          type: array
          description: Totals by cost law.
          items:
            $ref: '#/components/schemas/LawTotal'
        pinches:
          type: array
          description: Hottest first; for a threshold problem, the end where no heat flows.
          items:
            $ref: '#/components/schemas/Pinch'
        diagnosis:
          description: Cross-pinch heat transfer, loops and utility paths.
          $ref: '#/components/schemas/Diagnosis'
        network:
          description: The shared network, with this case's duties and fractions; 0 where idle.
          $ref: '#/components/schemas/Network'
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The operating case.
        hours_per_year:
          type: number
          description: Its annual costs are for these hours. In h/y.
      required:
      - diagnosis
      - exchangers
      - feasible
      - hours_per_year
      - laws
      - name
      - network
      - pinches
      - soft_targets
      - streams
      - totals
      - utilities
      - violations
      - warnings
    EvaluatedExchanger:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: As in the network.
        hot:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream or utility that gives heat.
        cold:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream or utility that takes it.
        role:
          type: string
          enum:
          - recovery
          - heater
          - cooler
          description: Between two streams, or on a hot or a cold utility.
        mode:
          type: string
          enum:
          - sized
          - rated
          - remainder
          - bypass
          description: Its duty was given, follows from its area, is what its stream had left, or is held by a bypass.
        duty:
          type: number
          description: Heat passed. In `units.power`.
        t_hot_in:
          type: number
          description: Hot inlet. In `units.temperature`.
        t_hot_out:
          type: number
          description: Hot outlet, before any mixing. In `units.temperature`.
        t_cold_in:
          type: number
          description: Cold inlet. In `units.temperature`.
        t_cold_out:
          type: number
          description: Cold outlet, before any mixing. In `units.temperature`.
        approach:
          type: number
          description: The smallest temperature difference anywhere inside; negative if crossed. In degrees of `units.temperature`.
        required_approach:
          type: number
          description: The approach that it must keep. In degrees of `units.temperature`.
        log_mean:
          type:
          - number
          - 'null'
          description: Counter-current log mean, weighted over its zones. In degrees of `units.temperature`.
        u:
          type:
          - number
          - 'null'
          description: 'Overall coefficient with fouling: given, or averaged over the area. In `units.htc`.'
        ft:
          type:
          - number
          - 'null'
          description: Correction to the log mean for its shells; 1 in counter-current.
        shells:
          type:
          - integer
          - 'null'
          description: Shells in series.
        area:
          type:
          - number
          - 'null'
          description: The area that its duty needs; if rated, the installed area. This is priced. In `units.area`.
        installed_area:
          type:
          - number
          - 'null'
          description: The `area` that was given. In `units.area`.
        hot_bypass:
          type:
          - number
          - 'null'
          description: The fraction of the hot flow that must go round it, if no cold does, to hold it to its duty.
        cold_bypass:
          type:
          - number
          - 'null'
          description: The same for the cold flow, if no hot goes round it.
        sizing_case:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The operating case that needs most area, whose duty and temperatures these are.
        peak_duty:
          type:
          - number
          - 'null'
          description: Its largest duty in any operating case. In `units.power`.
        apparent_u:
          type:
          - number
          - 'null'
          description: The U at which the installed area does the given duty. In `units.htc`.
        apparent_fouling:
          type:
          - number
          - 'null'
          description: The fouling of both sides together that explains `apparent_u`. In the inverse of `units.htc`.
        law:
          type:
          - integer
          - 'null'
          description: The cost law that prices it, by its place in `costs.laws`, from 0.
        capital_cost:
          type:
          - number
          - 'null'
          description: Installed cost. In `costs.currency`.
        annual_capital_cost:
          type:
          - number
          - 'null'
          description: Installed cost, annualised. In `costs.currency`/y.
        annual_operating_cost:
          type:
          - number
          - 'null'
          description: Cost of its utility. In `costs.currency`/y.
        cross_pinch:
          type: number
          description: Its cross-pinch heat transfer, at the hottest pinch. In `units.power`.
        offends:
          type: boolean
          description: Whether a violation names it.
        profile:
          type: array
          description: Both temperatures at each end and change of slope, from the hot end on.
          items:
            $ref: '#/components/schemas/ProfilePoint'
      required:
      - annual_capital_cost
      - annual_operating_cost
      - apparent_fouling
      - apparent_u
      - approach
      - area
      - capital_cost
      - cold
      - cold_bypass
      - cross_pinch
      - duty
      - ft
      - hot
      - hot_bypass
      - installed_area
      - law
      - log_mean
      - mode
      - name
      - offends
      - peak_duty
      - profile
      - required_approach
      - role
      - shells
      - sizing_case
      - t_cold_in
      - t_cold_out
      - t_hot_in
      - t_hot_out
      - u
    EvaluationJob:
      allOf:
      - $ref: '#/components/schemas/JobSummary'
      - type: object
        properties:
          analysis:
            type: string
            const: evaluation
          result:
            description: Null until the job succeeds. A search that is cancelled or fails keeps its best.
            anyOf:
            - $ref: '#/components/schemas/EvaluationResult'
            - type: 'null'
        required:
        - analysis
        - result
    EvaluationOptions:
      type: object
      properties: {}
      additionalProperties: false
    EvaluationRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: This analysis has none.
          $ref: '#/components/schemas/EvaluationOptions'
      additionalProperties: false
    EvaluationResult:
      type: object
      properties:
        fluid_streams:
          type: array
          description: The streams that were given by fluid.
          items:
            $ref: '#/components/schemas/FluidStream'
        fluid_utilities:
          type: array
          description: The utilities that were given by fluid or by pressure.
          items:
            $ref: '#/components/schemas/FluidUtility'
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        feasible:
          type: boolean
          description: Whether there is no violation.
        violations:
          type: array
          description: Every rule that the network breaks.
          items:
            $ref: '#/components/schemas/Violation'
        totals:
          description: Of the whole network. A total is null if any part is; `warnings` says why.
          $ref: '#/components/schemas/Totals'
        exchangers:
          type: array
          description: In the network's order.
          items:
            $ref: '#/components/schemas/EvaluatedExchanger'
        streams:
          type: array
          description: Where each stream ends up.
          items:
            $ref: '#/components/schemas/StreamOutcome'
        utilities:
          type: array
          description: Totals by utility.
          items:
            $ref: '#/components/schemas/UtilityTotal'
        soft_targets:
          type: array
          description: Where the streams with soft targets leave.
          items:
            $ref: '#/components/schemas/SoftTarget'
        laws:
          type: array
          description: Totals by cost law.
          items:
            $ref: '#/components/schemas/LawTotal'
        pinches:
          type: array
          description: Hottest first; for a threshold problem, the end where no heat flows.
          items:
            $ref: '#/components/schemas/Pinch'
        diagnosis:
          description: Cross-pinch heat transfer, loops and utility paths.
          $ref: '#/components/schemas/Diagnosis'
        network:
          description: With the duties and split fractions that were chosen; null if no `bypass` left any open.
          anyOf:
          - $ref: '#/components/schemas/Network'
          - type: 'null'
        year:
          description: Null without operating cases.
          anyOf:
          - $ref: '#/components/schemas/Year'
          - type: 'null'
        operating_cases:
          type: array
          description: The result of each operating case. If there are any, the other figures are the year's.
          items:
            $ref: '#/components/schemas/EvaluatedCase'
      required:
      - currency
      - diagnosis
      - exchangers
      - feasible
      - fluid_streams
      - fluid_utilities
      - laws
      - network
      - operating_cases
      - pinches
      - soft_targets
      - streams
      - totals
      - units
      - utilities
      - violations
      - warnings
      - year
    EvaporationCase:
      type: object
      properties:
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        steam_flow:
          type: number
          description: Steam to all trains. In `units.mass_flow`.
        steam_duty:
          type: number
          description: Heat to all trains. In `units.power`.
        power:
          type: number
          description: Shaft power of all compressors. In `units.power`.
        total_area:
          type: number
          description: Needed by all trains. In `units.area`.
        evaporators:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/SolvedTrain'
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The operating case.
        hours_per_year:
          type: number
          description: Its annual costs are for these hours. In h/y.
      required:
      - evaporators
      - hours_per_year
      - name
      - power
      - steam_duty
      - steam_flow
      - total_area
      - warnings
    EvaporationJob:
      allOf:
      - $ref: '#/components/schemas/JobSummary'
      - type: object
        properties:
          analysis:
            type: string
            const: evaporation
          result:
            description: Null until the job succeeds. A search that is cancelled or fails keeps its best.
            anyOf:
            - $ref: '#/components/schemas/EvaporationResult'
            - type: 'null'
        required:
        - analysis
        - result
    EvaporationOptions:
      type: object
      properties: {}
      additionalProperties: false
    EvaporationRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: There are none.
          $ref: '#/components/schemas/EvaporationOptions'
      additionalProperties: false
    EvaporationResult:
      type: object
      properties:
        fluid_streams:
          type: array
          description: The streams that were given by fluid.
          items:
            $ref: '#/components/schemas/FluidStream'
        fluid_utilities:
          type: array
          description: The utilities that were given by fluid or by pressure.
          items:
            $ref: '#/components/schemas/FluidUtility'
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        steam_flow:
          type: number
          description: Steam to all trains. In `units.mass_flow`.
        steam_duty:
          type: number
          description: Heat to all trains. In `units.power`.
        power:
          type: number
          description: Shaft power of all compressors. In `units.power`.
        total_area:
          type: number
          description: Needed by all trains. In `units.area`.
        evaporators:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/SolvedTrain'
        year:
          description: Null without operating cases.
          anyOf:
          - $ref: '#/components/schemas/Year'
          - type: 'null'
        operating_cases:
          type: array
          description: The result of each operating case. If there are any, the other figures are the year's.
          items:
            $ref: '#/components/schemas/EvaporationCase'
      required:
      - currency
      - evaporators
      - fluid_streams
      - fluid_utilities
      - operating_cases
      - power
      - steam_duty
      - steam_flow
      - total_area
      - units
      - warnings
      - year
    Evaporator:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 180
          description: Unique among the trains. Its streams are 'NAME load', 'NAME feed', 'NAME bleed 1' and so
            on, and 'NAME last vapour'.
        feed:
          description: The thin liquor.
          $ref: '#/components/schemas/Feed'
        product_solids:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 100
          description: Solids wanted in the product. In %.
        steam_temperature:
          type: number
          description: At which the first effect's steam condenses. Nothing colder may heat the train. In `units.temperature`.
        steam_pressure:
          type: number
          writeOnly: true
          description: In the first effect's steam chest, in place of `steam_temperature`. In `units.pressure`.
        effects:
          type: array
          minItems: 1
          maxItems: 20
          description: In the order of the vapour.
          items:
            $ref: '#/components/schemas/Effect'
        feed_order:
          description: 'The liquor''s way: forward (the default), backward, parallel, or for mixed feed the effects''
            numbers, from 1, in the order that it passes them.'
          oneOf:
          - type: string
            enum:
            - forward
            - backward
            - parallel
          - type: array
            items:
              type: integer
              minimum: 1
            minItems: 1
        balance:
          type: string
          enum:
          - rigorous
          - linear
          description: '`linear` leaves the boiling point rise out of the balances. Default rigorous.'
        liquid_level:
          type: number
          minimum: 0
          maximum: 100
          description: Height of liquor in the tubes. Default 0. In m.
        recover_last_vapour:
          type: boolean
          description: 'Offer the last vapour to the plant. Default: only if it is compressed.'
        compress_to:
          type: number
          description: Saturation temperature of the recompressed last vapour. In `units.temperature`.
        isentropic_efficiency:
          type: number
          minimum: 0.1
          maximum: 1
          description: Of the compressor. Default 0.75.
        liquor:
          description: 'Default: cane juice.'
          $ref: '#/components/schemas/Liquor'
        htc:
          type: number
          exclusiveMinimum: 0
          description: Film coefficient of its load, feed and vapours, as streams. In `units.htc`.
        zone:
          type: string
          minLength: 1
          maxLength: 200
          description: The process of the site that it belongs to.
        preheat_feed:
          type: boolean
          description: Heat the feed to its boiling point outside the train, as the cold stream 'NAME feed'.
        flash_condensate:
          type: boolean
          description: Flash the condensate of the second and later effects into the next steam chest.
        heat_loss_fraction:
          type: number
          minimum: 0
          maximum: 0.5
          description: The fraction of its duty that each effect loses. Default 0.
        thermocompressor:
          description: A steam jet that heats the first effect with entrained vapour.
          $ref: '#/components/schemas/Thermocompressor'
      required:
      - effects
      - feed
      - name
      - product_solids
      additionalProperties: false
    EvaporatorChange:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The evaporator that changes.
        feed:
          description: What changes in the thin liquor.
          $ref: '#/components/schemas/FeedChange'
        product_solids:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 100
          description: Solids wanted in the product. In %.
        steam_temperature:
          type: number
          description: At which the first effect's steam condenses. Nothing colder may heat the train. In `units.temperature`.
        steam_pressure:
          type: number
          writeOnly: true
          description: In the first effect's steam chest, in place of `steam_temperature`. In `units.pressure`.
        effects:
          type: array
          minItems: 1
          maxItems: 20
          description: In the order of the vapour.
          items:
            $ref: '#/components/schemas/Effect'
        compress_to:
          type: number
          description: Saturation temperature of the recompressed last vapour. In `units.temperature`.
        htc:
          type: number
          exclusiveMinimum: 0
          description: Film coefficient of its load, feed and vapours, as streams. In `units.htc`.
        zone:
          type: string
          minLength: 1
          maxLength: 200
          description: The process of the site that it belongs to.
        heat_loss_fraction:
          type: number
          minimum: 0
          maximum: 0.5
          description: The fraction of its duty that each effect loses. Default 0.
        running:
          type: boolean
          description: False stops it in this case.
        throughput:
          type: number
          minimum: 0.001
          maximum: 1000
          description: Multiplies its feed and bleeds.
      required:
      - name
      additionalProperties: false
    Example:
      type: object
      properties:
        name:
          type: string
          description: As in its path, /v1/examples/NAME.
        title:
          type: string
          description: The plant's `name`.
        description:
          type: string
          description: Where its figures come from.
        analyses:
          type: array
          description: Those that take it as it is.
          items:
            type: string
            enum:
            - targeting
            - supertargeting
            - evaluation
            - synthesis
            - evaporation
            - economics
            - lp
            - sugar-mill
            - flexibility
            - heat-pumps
            - total-site
            - cogeneration
            description: An analysis.
      required:
      - analyses
      - description
      - name
      - title
    ExampleList:
      type: object
      properties:
        examples:
          type: array
          description: By name.
          items:
            $ref: '#/components/schemas/Example'
      required:
      - examples
    Exchanger:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: Unique in the network.
        hot:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream or utility that gives heat.
        cold:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream or utility that takes it.
        duty:
          type: number
          minimum: 0
          description: With a duty the exchanger is sized. A heater or cooler with neither duty nor area takes what
            its stream has left. In `units.power`.
        area:
          type: number
          exclusiveMinimum: 0
          description: Installed area. With it alone the exchanger is rated; with a duty too, its apparent U is
            found. In `units.area`.
        shells:
          type: integer
          minimum: 1
          maximum: 10000
          description: 'Installed shells in series, with `area` and `costs.shells`. Default: as many as it needs.'
        u:
          type: number
          exclusiveMinimum: 0
          description: Overall coefficient, fouling included, in place of the `htc` of its two sides. In `units.htc`.
        bypass:
          type: boolean
          description: 'With `area`: it may run at any duty up to its rating, and the cheapest is chosen.'
      required:
      - cold
      - hot
      - name
      additionalProperties: false
    ExchangerChange:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The exchanger.
        change:
          type: string
          enum:
          - new
          - enlarged
          - removed
          description: What happens to it.
        added_area:
          type:
          - number
          - 'null'
          description: All of its area, if it is new. In `units.area`.
        added_duty:
          type: number
          description: All of its duty, if it is new. In `units.power`.
        cost:
          type:
          - number
          - 'null'
          description: By its cost law. In `costs.currency`.
      required:
      - added_area
      - added_duty
      - change
      - cost
      - name
    ExchangerDuty:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: An exchanger of its `network`.
        duty:
          type: number
          minimum: 0
          description: Its duty in this case; 0 if it is idle. In `units.power`.
      required:
      - duty
      - name
      additionalProperties: false
    ExchangerOperation:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: An exchanger of the `network`.
        duty:
          type: number
          minimum: 0
          description: Its duty in this case; 0 if it is idle. In `units.power`.
        u:
          type: number
          exclusiveMinimum: 0
          description: Its overall coefficient in this case, fouling included. In `units.htc`.
      required:
      - name
      additionalProperties: false
    Fault:
      type: object
      properties:
        pointer:
          type: string
          description: Where in the body, as a JSON pointer; empty for the whole request.
        parameter:
          type: string
          description: The query parameter or header, if the fault is in one.
        sheet:
          type: string
          description: The sheet, if the fault is in an imported workbook.
        row:
          type: integer
          description: The row, from 1, if the fault is in an imported table.
        column:
          type: string
          description: The column's letters, if the fault is in one cell of an imported table.
        detail:
          type: string
          description: What is wrong there.
      required:
      - detail
      - pointer
      additionalProperties: false
    Feed:
      type: object
      properties:
        mass_flow:
          type: number
          exclusiveMinimum: 0
          description: Liquor fed. In `units.mass_flow`.
        temperature:
          type: number
          description: As it enters. In `units.temperature`.
        solids:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 100
          description: Solids by mass (Brix). In %.
      required:
      - mass_flow
      - solids
      - temperature
      additionalProperties: false
    FeedChange:
      type: object
      properties:
        mass_flow:
          type: number
          exclusiveMinimum: 0
          description: Liquor fed. In `units.mass_flow`.
        temperature:
          type: number
          description: As it enters. In `units.temperature`.
        solids:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 100
          description: Solids by mass (Brix). In %.
      additionalProperties: false
    Fermentation:
      type: object
      properties:
        juice_share:
          type: number
          minimum: 0
          maximum: 1
          description: Of the alcohol train's product, what goes on. Default 0.92.
        returned_share:
          type: number
          minimum: 0
          maximum: 1
          description: Of that, what more is cooled and sent back. Default 0.09.
        temperature:
          type: number
          description: To which the juice is cooled. Default 32 degC. In `units.temperature`.
        specific_heat:
          type: number
          exclusiveMinimum: 0
          description: Of that juice. Default 0.95 kcal/kg/K. In `units.specific_heat`.
        least_solids:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 100
          description: A thinner must is boiled up to this. Default 17. In %.
        most_solids:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 100
          description: A thicker must is diluted to this. Default 24. In %.
        boiling_temperature:
          type: number
          description: Of the must. Default 100 degC. In `units.temperature`.
        wine_yield:
          type: number
          minimum: 0
          maximum: 100
          description: Wine for each unit of must. Default 1.05.
      additionalProperties: false
    FittedLaw:
      type: object
      properties:
        fixed:
          type: number
          description: The a of a + b A^c. In `costs.currency`.
        per_area:
          type: number
          description: The b, with A in `units.area`.
        exponent:
          type: number
          description: The c.
        rms_residual:
          type: number
          description: Root mean square of the residuals. In `costs.currency`.
        residuals:
          type: array
          description: One for each quote.
          items:
            $ref: '#/components/schemas/Residual'
      required:
      - exponent
      - fixed
      - per_area
      - residuals
      - rms_residual
    FlexibilityJob:
      allOf:
      - $ref: '#/components/schemas/JobSummary'
      - type: object
        properties:
          analysis:
            type: string
            const: flexibility
          result:
            description: Null until the job succeeds. A search that is cancelled or fails keeps its best.
            anyOf:
            - $ref: '#/components/schemas/FlexibilityResult'
            - type: 'null'
        required:
        - analysis
        - result
    FlexibilityOptions:
      type: object
      properties:
        respect_areas:
          type: boolean
          description: Hold each exchanger that has an `area` to the duty that it can do. Default false.
        time_limit:
          type: number
          exclusiveMinimum: 0
          maximum: 3600.0
          description: When to stop with the worst point so far. Default 60. In s.
      additionalProperties: false
    FlexibilityRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: What limits the duties.
          $ref: '#/components/schemas/FlexibilityOptions'
      additionalProperties: false
    FlexibilityResult:
      type: object
      properties:
        fluid_streams:
          type: array
          description: The streams that were given by fluid.
          items:
            $ref: '#/components/schemas/FluidStream'
        fluid_utilities:
          type: array
          description: The utilities that were given by fluid or by pressure.
          items:
            $ref: '#/components/schemas/FluidUtility'
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        index:
          type: number
          description: The multiple of the expected deviations, all at once, within which the network can run.
        proven:
          type: boolean
          description: Whether the index is exact. If not, it is set by the worst point that was found.
        nominal_feasible:
          type: boolean
          description: Whether any duties can run the nominal point. If not, the index is 0.
        critical:
          type: array
          description: The point that sets the index.
          items:
            $ref: '#/components/schemas/CriticalValue'
        binding:
          type: array
          description: What stops the network from going further there.
          items:
            $ref: '#/components/schemas/BindingLimit'
        critical_case:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The operating case with the lowest index, which this result describes.
        operating_cases:
          type: array
          description: The index about each operating case.
          items:
            $ref: '#/components/schemas/CaseFlexibility'
        ranges:
          type: array
          description: How far each quantity may stray while the others stay nominal.
          items:
            $ref: '#/components/schemas/AllowedRange'
        exchangers:
          type: array
          description: The duties at the critical point.
          items:
            $ref: '#/components/schemas/CriticalDuty'
      required:
      - binding
      - critical
      - critical_case
      - currency
      - exchangers
      - fluid_streams
      - fluid_utilities
      - index
      - nominal_feasible
      - operating_cases
      - proven
      - ranges
      - units
      - warnings
    FluidStream:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: As in the request.
        kind:
          type: string
          enum:
          - hot
          - cold
          description: A hot one gives heat.
        fluid:
          type: string
          minLength: 1
          maxLength: 200
          description: As in the request, or `steam`.
        pressure:
          type: number
          description: The pressure at which its properties were taken. In `units.pressure`.
        t_supply:
          type: number
          description: Inlet temperature. In `units.temperature`.
        t_target:
          type: number
          description: 'Where its segments end: with a soft target, as far as it may go. In `units.temperature`.'
        mass_flow:
          type: number
          description: Of humid air, the dry air's; of flue gas, the wet gas's. In `units.mass_flow`.
        duty:
          type: number
          description: The heat of all its segments. In `units.power`.
        segments:
          type: array
          description: Its T-H profile, from the inlet on.
          items:
            $ref: '#/components/schemas/StreamSegment'
      required:
      - duty
      - fluid
      - kind
      - mass_flow
      - name
      - pressure
      - segments
      - t_supply
      - t_target
    FluidUtility:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: As in the request.
        kind:
          type: string
          enum:
          - hot
          - cold
          description: A hot one gives heat.
        fluid:
          type: string
          minLength: 1
          maxLength: 200
          description: As in the request, or `steam`.
        pressure:
          type: number
          description: The pressure at which its properties were taken. In `units.pressure`.
        t_supply:
          type: number
          description: Inlet temperature. In `units.temperature`.
        t_target:
          type: number
          description: 'Where its segments end: with a soft target, as far as it may go. In `units.temperature`.'
        specific_enthalpy:
          type: number
          description: The heat of all its segments. In kJ/kg.
        segments:
          type: array
          description: Its T-H profile, from the inlet on.
          items:
            $ref: '#/components/schemas/UtilitySegment'
      required:
      - fluid
      - kind
      - name
      - pressure
      - segments
      - specific_enthalpy
      - t_supply
      - t_target
    ForbiddenMatch:
      type: object
      properties:
        hot:
          type: string
          minLength: 1
          maxLength: 200
          description: A name or tag of hot streams or utilities.
        cold:
          type: string
          minLength: 1
          maxLength: 200
          description: A name or tag of cold streams or utilities.
      required:
      - cold
      - hot
      additionalProperties: false
    Grid:
      type: object
      properties:
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        operating_case:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: 'The case that is shown: the one asked for, or else the longest.'
        idle:
          type: array
          description: The exchangers that are idle in that case, and so are not drawn.
          items:
            $ref: '#/components/schemas/Idle'
        feasible:
          type: boolean
          description: Whether the network is finished, and has no violation.
        violations:
          type: array
          description: Every rule that it breaks, and every target that it misses.
          items:
            $ref: '#/components/schemas/Violation'
        totals:
          description: Of the exchangers that it has so far.
          $ref: '#/components/schemas/Totals'
        exchangers:
          type: array
          description: At the temperatures that they have once the gaps are filled.
          items:
            $ref: '#/components/schemas/EvaluatedExchanger'
        streams:
          type: array
          description: What each stream needs, and what it has exchanged.
          items:
            $ref: '#/components/schemas/StreamOutcome'
        utilities:
          type: array
          description: Totals by utility.
          items:
            $ref: '#/components/schemas/UtilityTotal'
        pinches:
          type: array
          description: Hottest first; for a threshold problem, the end where no heat flows.
          items:
            $ref: '#/components/schemas/Pinch'
        diagnosis:
          description: The targets, loops and utility paths.
          $ref: '#/components/schemas/GridDiagnosis'
        layout:
          description: The rows and columns of the grid diagram, as in a report.
          $ref: '#/components/schemas/GridLayout'
        solved:
          description: The exchanger that `options` asked to work out.
          anyOf:
          - $ref: '#/components/schemas/Exchanger'
          - type: 'null'
        note:
          type:
          - string
          - 'null'
          description: What limited its duty.
        default_utilities:
          type: array
          description: One to add for each kind that the plant lacks.
          items:
            $ref: '#/components/schemas/AddedUtility'
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
      required:
      - currency
      - default_utilities
      - diagnosis
      - exchangers
      - feasible
      - idle
      - layout
      - note
      - operating_case
      - pinches
      - solved
      - streams
      - totals
      - units
      - utilities
      - violations
      - warnings
    GridBranch:
      type: object
      properties:
        index:
          type: integer
          description: Its place among the split's branches. One that an operating case closes is not drawn.
        row:
          type: integer
          description: From 0 at the top.
        fraction:
          type: number
          description: Of the flow that enters the split.
        steps:
          type: array
          description: In the order of flow.
          items:
            description: A step.
            $ref: '#/components/schemas/GridStep'
      required:
      - fraction
      - index
      - row
      - steps
    GridDiagnosis:
      type: object
      properties:
        hot_utility_target:
          type: number
          description: The minimum hot utility. In `units.power`.
        cold_utility_target:
          type: number
          description: The minimum cold utility. In `units.power`.
        loops:
          type: array
          description: The shortest through each exchanger; in a very large network, independent ones.
          items:
            $ref: '#/components/schemas/Loop'
        utility_paths:
          type: array
          description: The shortest path from each heater to each cooler.
          items:
            $ref: '#/components/schemas/UtilityPath'
      required:
      - cold_utility_target
      - hot_utility_target
      - loops
      - utility_paths
    GridLayout:
      type: object
      properties:
        columns:
          type: integer
          description: How many there are.
        first_region:
          type: integer
          description: The region at the left edge. A pinch at an edge is not drawn.
        pinch_columns:
          type: array
          description: Of each pinch that is drawn, from `pinches[first_region]` on.
          items:
            type: integer
            description: A column.
        tracks:
          type: array
          description: The hot streams, then the cold ones.
          items:
            $ref: '#/components/schemas/GridTrack'
      required:
      - columns
      - first_region
      - pinch_columns
      - tracks
    GridOptions:
      type: object
      properties:
        regions:
          type: object
          description: 'By stream, the side of the pinch on which each step of its route is placed: 0 above the
            hottest pinch, 1 below it, and so on. It says where an unfinished stream still needs heat.'
          additionalProperties:
            type: array
            maxItems: 2000
            description: One for each step.
            items:
              type: integer
              minimum: 0
              description: A region.
          maxProperties: 400
        choose_utility:
          type: string
          minLength: 1
          maxLength: 200
          description: A heater or cooler, to put on the cheapest utility that can serve it.
        tick_off:
          type: string
          minLength: 1
          maxLength: 200
          description: An exchanger, to give the largest duty that its streams and the approaches allow.
        reach:
          description: A temperature that an exchanger's duty must bring about.
          $ref: '#/components/schemas/Terminal'
      additionalProperties: false
    GridRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: Where the steps are placed, and at most one exchanger to work out.
          $ref: '#/components/schemas/GridOptions'
      additionalProperties: false
    GridStep:
      type: object
      properties:
        kind:
          type: string
          enum:
          - exchanger
          - split
          - gap
          description: A gap is heat that the stream still needs there.
        index:
          type:
          - integer
          - 'null'
          description: Its place in the route or branch of the `network`; null for a gap.
        exchanger:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: Its name, if it is one.
        heat:
          type:
          - number
          - 'null'
          description: Of an exchanger or a gap. In `units.power`.
        first_column:
          type: integer
          description: Where the stream enters it, from 0 at the hot end.
        last_column:
          type: integer
          description: Where the stream leaves it. Only a split has more than one column.
        t_out:
          type: number
          description: After it. In `units.temperature`.
        branches:
          type: array
          description: Of a split.
          items:
            $ref: '#/components/schemas/GridBranch'
      required:
      - branches
      - exchanger
      - first_column
      - heat
      - index
      - kind
      - last_column
      - t_out
    GridTrack:
      type: object
      properties:
        stream:
          type: string
          minLength: 1
          maxLength: 200
          description: A process stream.
        row:
          type: integer
          description: From 0 at the top.
        rows:
          type: integer
          description: How many it takes, with its branches.
        t_end:
          type: number
          description: 'Where its line ends: its target, or the far end of a soft target. In `units.temperature`.'
        spare_heat:
          type: number
          description: What it could exchange beyond what it needs, with a soft target. In `units.power`.
        first_region:
          type: integer
          description: The hottest region that its line passes through.
        last_region:
          type: integer
          description: The coldest.
        steps:
          type: array
          description: In the order of flow.
          items:
            $ref: '#/components/schemas/GridStep'
      required:
      - first_region
      - last_region
      - row
      - rows
      - spare_heat
      - steps
      - stream
      - t_end
    HeatBalance:
      type: object
      properties:
        boiler_duty:
          type: number
          description: Heat from the boilers. With `bought_steam`, it is the sum of the rest. In `units.power`.
        bought_steam:
          type: number
          description: Heat in the steam that is bought, above that of the feedwater. In `units.power`.
        net_process_heat:
          type: number
          description: Heat that the streams take from the mains, less what they raise. In `units.power`.
        shaft_work:
          type: number
          description: Of the turbines. In `units.power`.
        condenser:
          type: number
          description: Heat rejected by the turbines' condenser. In `units.power`.
        vent:
          type: number
          description: Heat in vented steam, above that of its make-up water. In `units.power`.
        flash_loss:
          type: number
          description: The same for steam that flashes from the feed tank. In `units.power`.
      required:
      - boiler_duty
      - bought_steam
      - condenser
      - flash_loss
      - net_process_heat
      - shaft_work
      - vent
    HeatPump:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: Its streams are called `NAME evaporator` and `NAME condenser`.
        t_evaporation:
          type: number
          description: At which the refrigerant boils. Left out, it is chosen. In `units.temperature`.
        t_condensation:
          type: number
          description: At which the refrigerant condenses. Left out, it is chosen. In `units.temperature`.
        duty:
          type: number
          minimum: 0
          description: The heat that the condenser gives. Left out, it is chosen. In `units.power`.
        carnot_fraction:
          type: number
          minimum: 0.1
          maximum: 1
          description: Its COP as a fraction of Carnot's; 0.4 to 0.6 is usual.
        refrigerant:
          type: string
          minLength: 1
          maxLength: 200
          description: A pure fluid, whose cycle gives the COP in place of `carnot_fraction`.
          examples:
          - ammonia
          - water
          - R134a
          - R1234ze(E)
          - R1233zd(E)
          - R1336mzz(Z)
          - butane
          - pentane
        isentropic_efficiency:
          type: number
          minimum: 0.1
          maximum: 1
          description: Of the compressor, with a `refrigerant`. Default 0.75.
        cost:
          description: Its installed cost, apart from the exchangers of the network.
          $ref: '#/components/schemas/HeatPumpCost'
        t_evaporation_min:
          type: number
          description: The lowest `t_evaporation` that may be chosen. In `units.temperature`.
        t_condensation_max:
          type: number
          description: The highest `t_condensation` that may be chosen. In `units.temperature`.
        max_duty:
          type: number
          exclusiveMinimum: 0
          description: The largest `duty` that may be chosen. In `units.power`.
        htc:
          type: number
          exclusiveMinimum: 0
          description: Film coefficient of the refrigerant. Areas need it. In `units.htc`.
        dt_contribution:
          type: number
          minimum: 0
          description: 'Its evaporator''s and its condenser''s contribution to the approach. Default: half of `dt_min`.
            In degrees of `units.temperature`.'
        zone:
          type: string
          minLength: 1
          maxLength: 200
          description: The process of the site that it belongs to.
      required:
      - name
      additionalProperties: false
    HeatPumpCost:
      type: object
      properties:
        fixed:
          type: number
          minimum: 0
          description: Installed cost of a pump of any size. In `costs.currency`.
        per_duty:
          type: number
          minimum: 0
          description: Installed cost by the condenser's duty. Per `units.power`.
      additionalProperties: false
    HeatPumpOperation:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: One of the `heat_pumps`.
        duty:
          type: number
          minimum: 0
          description: Its duty in this case; 0 if it stands still. In `units.power`.
      required:
      - duty
      - name
      additionalProperties: false
    HeatPumpOptions:
      type: object
      properties: {}
      additionalProperties: false
    HeatPumpRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: This analysis has no options.
          $ref: '#/components/schemas/HeatPumpOptions'
      additionalProperties: false
    HeatPumpResult:
      type: object
      properties:
        payback_years:
          type:
          - number
          - 'null'
          description: Investment over the annual operating saving. In y.
        discounted_payback_years:
          type:
          - number
          - 'null'
          description: Until the discounted savings repay it. In y.
        npv:
          type:
          - number
          - 'null'
          description: Net present value over `costs.years`. In `costs.currency`.
        irr:
          type:
          - number
          - 'null'
          description: Internal rate of return a year, as a fraction.
        heat_pumps:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/PlacedPump'
        hot_utility:
          type: number
          description: Heating still bought. In `units.power`.
        cold_utility:
          type: number
          description: Cooling still bought. In `units.power`.
        power:
          type: number
          description: Power that the heat pumps take. In `units.power`.
        baseline:
          description: The plant at its targets, with no heat pump.
          $ref: '#/components/schemas/PumpBaseline'
        utilities:
          type: array
          description: The saving on each utility.
          items:
            $ref: '#/components/schemas/UtilitySaving'
        soft_targets:
          type: array
          description: The streams whose outlet was left to the analysis.
          items:
            $ref: '#/components/schemas/SoftTarget'
        annual_power_cost:
          type:
          - number
          - 'null'
          description: Cost of the pumps' power. In `costs.currency`/y.
        annual_operating_saving:
          type:
          - number
          - 'null'
          description: On utilities, less the cost of power. In `costs.currency`/y.
        co2_saved:
          type:
          - number
          - 'null'
          description: By the utilities, less that of the power. In t/y.
        grand_composite:
          type: array
          description: Of the streams without the pumps, from cold to hot.
          items:
            $ref: '#/components/schemas/CurvePoint'
        fluid_streams:
          type: array
          description: The streams that were given by fluid.
          items:
            $ref: '#/components/schemas/FluidStream'
        fluid_utilities:
          type: array
          description: The utilities that were given by fluid or by pressure.
          items:
            $ref: '#/components/schemas/FluidUtility'
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        investment:
          type: number
          description: Installed cost of the heat pumps. In `costs.currency`.
        annual_capital_cost:
          type:
          - number
          - 'null'
          description: The investment, annualised. In `costs.currency`/y.
        annual_saving:
          type:
          - number
          - 'null'
          description: Net of power and annualised capital. In `costs.currency`/y.
        reasons:
          type: array
          description: For each measure of return that is null.
          items:
            $ref: '#/components/schemas/Reason'
        heat_price:
          type:
          - number
          - 'null'
          description: Mean price of the baseline's heating. Per `units.energy`.
        price_ratio:
          type:
          - number
          - 'null'
          description: The price of electricity over that of heat.
        break_even_electricity_price:
          type:
          - number
          - 'null'
          description: Below this the pumps pay; if none is built, the best one would. Null if none pays at any
            price. Per `units.energy`.
        break_even_price_ratio:
          type:
          - number
          - 'null'
          description: That price over the price of heat.
        operating_cases:
          type: array
          description: Each case's own figures. The others are then the year's, and a pump's are for its hardest
            case.
          items:
            $ref: '#/components/schemas/PumpedCase'
        plant:
          type: object
          description: The plant with its pumps fixed, ready for other analyses.
          additionalProperties: {}
      required:
      - annual_capital_cost
      - annual_operating_saving
      - annual_power_cost
      - annual_saving
      - baseline
      - break_even_electricity_price
      - break_even_price_ratio
      - co2_saved
      - cold_utility
      - currency
      - discounted_payback_years
      - fluid_streams
      - fluid_utilities
      - grand_composite
      - heat_price
      - heat_pumps
      - hot_utility
      - investment
      - irr
      - npv
      - operating_cases
      - payback_years
      - plant
      - power
      - price_ratio
      - reasons
      - soft_targets
      - units
      - utilities
      - warnings
    HeatPumpsJob:
      allOf:
      - $ref: '#/components/schemas/JobSummary'
      - type: object
        properties:
          analysis:
            type: string
            const: heat-pumps
          result:
            description: Null until the job succeeds. A search that is cancelled or fails keeps its best.
            anyOf:
            - $ref: '#/components/schemas/HeatPumpResult'
            - type: 'null'
        required:
        - analysis
        - result
    Heats:
      type: object
      properties:
        hot_utility:
          type: number
          description: The minimum hot utility. In `units.power`.
        cold_utility:
          type: number
          description: The minimum cold utility. In `units.power`.
      required:
      - cold_utility
      - hot_utility
    Idle:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: An exchanger of the `network`.
        can_run:
          type: boolean
          description: Whether both of its sides flow in this case.
      required:
      - can_run
      - name
    Import:
      type: object
      properties:
        plant:
          type: object
          description: A plant document, to post to an analysis once it has what that needs.
          additionalProperties: {}
        warnings:
          type: array
          description: What was assumed, and what was left out.
          items:
            type: string
            description: A warning.
        reading:
          description: The role of each table, column and row. A plant document has none.
          $ref: '#/components/schemas/Reading'
      required:
      - plant
      - warnings
      additionalProperties: false
    Interval:
      type: object
      properties:
        shifted_high:
          type: number
          description: Its hot end. In `units.temperature`.
        shifted_low:
          type: number
          description: Its cold end; equal to its hot end for isothermal streams. In `units.temperature`.
        net_heat_capacity_flow:
          type: number
          description: Hot minus cold; 0 for isothermal streams. In `units.heat_capacity_flow`.
        hot_duty:
          type: number
          description: What the hot streams give in it. In `units.power`.
        cold_duty:
          type: number
          description: What the cold streams take in it. In `units.power`.
        surplus:
          type: number
          description: Hot duty minus cold duty. In `units.power`.
        heat_flow_without_utility:
          type: number
          description: Leaving its cold end, if nothing enters the cascade. In `units.power`.
        heat_flow:
          type: number
          description: Leaving its cold end, if `hot_utility` enters the cascade. In `units.power`.
      required:
      - cold_duty
      - heat_flow
      - heat_flow_without_utility
      - hot_duty
      - net_heat_capacity_flow
      - shifted_high
      - shifted_low
      - surplus
    Job:
      oneOf:
      - $ref: '#/components/schemas/TargetingJob'
      - $ref: '#/components/schemas/SupertargetingJob'
      - $ref: '#/components/schemas/EvaluationJob'
      - $ref: '#/components/schemas/SynthesisJob'
      - $ref: '#/components/schemas/EvaporationJob'
      - $ref: '#/components/schemas/EconomicsJob'
      - $ref: '#/components/schemas/LpJob'
      - $ref: '#/components/schemas/SugarMillJob'
      - $ref: '#/components/schemas/FlexibilityJob'
      - $ref: '#/components/schemas/HeatPumpsJob'
      - $ref: '#/components/schemas/TotalSiteJob'
      - $ref: '#/components/schemas/CogenerationJob'
      discriminator:
        propertyName: analysis
        mapping:
          targeting: '#/components/schemas/TargetingJob'
          supertargeting: '#/components/schemas/SupertargetingJob'
          evaluation: '#/components/schemas/EvaluationJob'
          synthesis: '#/components/schemas/SynthesisJob'
          evaporation: '#/components/schemas/EvaporationJob'
          economics: '#/components/schemas/EconomicsJob'
          lp: '#/components/schemas/LpJob'
          sugar-mill: '#/components/schemas/SugarMillJob'
          flexibility: '#/components/schemas/FlexibilityJob'
          heat-pumps: '#/components/schemas/HeatPumpsJob'
          total-site: '#/components/schemas/TotalSiteJob'
          cogeneration: '#/components/schemas/CogenerationJob'
    JobLinks:
      type: object
      properties:
        self:
          type: string
          description: The job's path.
        request:
          type: string
          description: The path of the plant document that was posted.
        report:
          type:
          - string
          - 'null'
          description: The path of the HTML report; null without a result.
        workbook:
          type:
          - string
          - 'null'
          description: The path of the workbook; null without a result.
        plots:
          type: array
          description: The pictures of this result.
          items:
            $ref: '#/components/schemas/PlotLink'
      required:
      - plots
      - report
      - request
      - self
      - workbook
    JobList:
      type: object
      properties:
        jobs:
          type: array
          description: Newest first, without results.
          items:
            $ref: '#/components/schemas/JobSummary'
        next:
          type:
          - string
          - 'null'
          description: The path and query of the next page; null on the last.
      required:
      - jobs
      - next
    JobSummary:
      type: object
      properties:
        id:
          type: string
          description: The job's id.
        analysis:
          type: string
          enum:
          - targeting
          - supertargeting
          - evaluation
          - synthesis
          - evaporation
          - economics
          - lp
          - sugar-mill
          - flexibility
          - heat-pumps
          - total-site
          - cogeneration
          description: What it runs.
        name:
          type:
          - string
          - 'null'
          description: The plant's `name`.
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
          description: The last three are final.
        progress:
          description: How far it has come.
          $ref: '#/components/schemas/Progress'
        labels:
          type: object
          description: The client's labels.
          additionalProperties:
            type: string
            minLength: 1
            maxLength: 200
            description: The label's value.
          maxProperties: 20
        batch_id:
          type:
          - string
          - 'null'
          description: Its batch.
        attempts:
          type: integer
          description: 'How often it was started: more than once only if a worker was lost or stopped.'
        cancel_requested:
          type: boolean
          description: True from the moment of a cancel, which a running job takes a moment to obey.
        webhook:
          description: The state of its webhook.
          anyOf:
          - $ref: '#/components/schemas/Webhook'
          - type: 'null'
        created_at:
          type: string
          description: When it was accepted. UTC.
          format: date-time
        started_at:
          type:
          - string
          - 'null'
          description: When its last attempt started. UTC.
          format: date-time
        ended_at:
          type:
          - string
          - 'null'
          description: When it ended. UTC.
          format: date-time
        error:
          description: Why it failed.
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
        links:
          description: Paths on this server.
          $ref: '#/components/schemas/JobLinks'
      required:
      - analysis
      - attempts
      - batch_id
      - cancel_requested
      - created_at
      - ended_at
      - error
      - id
      - labels
      - links
      - name
      - progress
      - started_at
      - status
      - webhook
    LawTotal:
      type: object
      properties:
        law:
          type: integer
          description: Its place in `costs.laws`, from 0.
        when:
          type: array
          description: The names and tags that pick its exchangers.
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: A name or tag.
        exchangers:
          type: integer
          description: How many it prices.
        duty:
          type: number
          description: Their duty. In `units.power`.
        area:
          type:
          - number
          - 'null'
          description: Their area. In `units.area`.
        capital_cost:
          type:
          - number
          - 'null'
          description: Their installed cost. In `costs.currency`.
        annual_capital_cost:
          type:
          - number
          - 'null'
          description: Their installed cost, annualised. In `costs.currency`/y.
      required:
      - annual_capital_cost
      - area
      - capital_cost
      - duty
      - exchangers
      - law
      - when
    Liquor:
      type: object
      properties:
        specific_heat:
          type: array
          minItems: 1
          maxItems: 8
          description: A polynomial in the mass fraction of solids, lowest power first.
          items:
            type: number
            description: A coefficient. In `units.specific_heat`.
        boiling_point_rise:
          type: array
          minItems: 1
          maxItems: 8
          description: A polynomial in the mass fraction of solids at the effect's outlet, lowest power first.
          items:
            type: number
            description: A coefficient. In degrees of `units.temperature`.
      additionalProperties: false
    Loop:
      type: object
      properties:
        exchangers:
          type: array
          description: 'In order: heat added to one is taken from the next.'
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: An exchanger.
        least_duty:
          type: number
          description: Shifting this much around the loop removes its smallest exchanger. In `units.power`.
      required:
      - exchangers
      - least_duty
    LpCase:
      type: object
      properties:
        hot_utility:
          type: number
          description: Heating bought. In `units.power`.
        cold_utility:
          type: number
          description: Cooling bought. In `units.power`.
        utility_cost:
          type:
          - number
          - 'null'
          description: Of the utilities and power that have a price; null if none has. In `costs.currency`/y.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        objective:
          type: string
          enum:
          - utility_cost
          - matches
          description: What was minimised.
        steam_flow:
          type:
          - number
          - 'null'
          description: The heating that is steam; null if some of that has no mass flow. In `units.mass_flow`.
        power:
          type: number
          description: Power of the heat pumps and the evaporators' compressors. In `units.power`.
        annual_power_cost:
          type:
          - number
          - 'null'
          description: Its cost; null, and left out, without a price. In `costs.currency`/y.
        proven_optimal:
          type: boolean
          description: False if the search for the fewest matches was stopped, or bleeds did not converge.
        match_count:
          type: integer
          description: Pairs that exchange heat.
        match_bound:
          type:
          - integer
          - 'null'
          description: No answer has fewer matches. Null unless `objective` is `matches`.
        free_target:
          description: The optimum without match rules, `only_for` and installed areas.
          $ref: '#/components/schemas/LpTotals'
        constraint_cost:
          description: What those add to the free target.
          $ref: '#/components/schemas/LpTotals'
        utilities:
          type: array
          description: In the order given, then any default ones.
          items:
            $ref: '#/components/schemas/LpUtility'
        soft_targets:
          type: array
          description: The streams whose outlet was left to the analysis.
          items:
            $ref: '#/components/schemas/SoftTarget'
        matches:
          type: array
          description: 'Who heats whom: one for each pair, utilities included.'
          items:
            $ref: '#/components/schemas/LpMatch'
        intervals:
          type: array
          description: The same by shifted temperature, from the hottest down.
          items:
            $ref: '#/components/schemas/LpInterval'
        evaporators:
          type: array
          description: With the chosen bleeds, by the exact evaporator model.
          items:
            $ref: '#/components/schemas/SolvedTrain'
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The operating case.
        hours_per_year:
          type: number
          description: Its annual costs are for these hours. In h/y.
      required:
      - annual_power_cost
      - cold_utility
      - constraint_cost
      - evaporators
      - free_target
      - hot_utility
      - hours_per_year
      - intervals
      - match_bound
      - match_count
      - matches
      - name
      - objective
      - power
      - proven_optimal
      - soft_targets
      - steam_flow
      - utilities
      - utility_cost
      - warnings
    LpInterval:
      type: object
      properties:
        upper:
          type: number
          description: Its upper shifted temperature. In `units.temperature`.
        lower:
          type: number
          description: Its lower one; equal to `upper` for the phase changes there. In `units.temperature`.
        marginal_cost:
          type:
          - number
          - 'null'
          description: A year's cost of a little more demand here. Null if nothing is hot enough or a price is missing.
            Per `units.power`.
        marginal_heating:
          type:
          - number
          - 'null'
          description: Extra hot utility for each unit of extra demand here. Null if nothing is hot enough.
        matches:
          type: array
          description: Heat that the cold sides take in this interval, by who gives it.
          items:
            $ref: '#/components/schemas/LpMatch'
      required:
      - lower
      - marginal_cost
      - marginal_heating
      - matches
      - upper
    LpJob:
      allOf:
      - $ref: '#/components/schemas/JobSummary'
      - type: object
        properties:
          analysis:
            type: string
            const: lp
          result:
            description: Null until the job succeeds. A search that is cancelled or fails keeps its best.
            anyOf:
            - $ref: '#/components/schemas/LpResult'
            - type: 'null'
        required:
        - analysis
        - result
    LpMatch:
      type: object
      properties:
        hot:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream or utility that gives heat.
        cold:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream or utility that takes it.
        duty:
          type: number
          description: Heat passed. In `units.power`.
      required:
      - cold
      - duty
      - hot
    LpOptions:
      type: object
      properties:
        objective:
          type: string
          enum:
          - utility_cost
          - matches
          description: '`utility_cost`, the default, or `matches`: the minimum number of matches at that cost.'
        respect_areas:
          type: boolean
          description: No evaporator effect may need more than its installed `area`. Default false.
        time_limit:
          type: number
          exclusiveMinimum: 0
          maximum: 3600.0
          description: Default 60. The search for the fewest matches then returns its best. In s.
      additionalProperties: false
    LpRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: What to minimise.
          $ref: '#/components/schemas/LpOptions'
      additionalProperties: false
    LpResult:
      type: object
      properties:
        hot_utility:
          type: number
          description: Heating bought. In `units.power`.
        cold_utility:
          type: number
          description: Cooling bought. In `units.power`.
        utility_cost:
          type:
          - number
          - 'null'
          description: Of the utilities and power that have a price; null if none has. In `costs.currency`/y.
        fluid_streams:
          type: array
          description: The streams that were given by fluid.
          items:
            $ref: '#/components/schemas/FluidStream'
        fluid_utilities:
          type: array
          description: The utilities that were given by fluid or by pressure.
          items:
            $ref: '#/components/schemas/FluidUtility'
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        objective:
          type: string
          enum:
          - utility_cost
          - matches
          description: What was minimised.
        steam_flow:
          type:
          - number
          - 'null'
          description: The heating that is steam; null if some of that has no mass flow. In `units.mass_flow`.
        power:
          type: number
          description: Power of the heat pumps and the evaporators' compressors. In `units.power`.
        annual_power_cost:
          type:
          - number
          - 'null'
          description: Its cost; null, and left out, without a price. In `costs.currency`/y.
        proven_optimal:
          type: boolean
          description: False if the search for the fewest matches was stopped, or bleeds did not converge.
        match_count:
          type: integer
          description: Pairs that exchange heat.
        match_bound:
          type:
          - integer
          - 'null'
          description: No answer has fewer matches. Null unless `objective` is `matches`.
        free_target:
          description: The optimum without match rules, `only_for` and installed areas.
          $ref: '#/components/schemas/LpTotals'
        constraint_cost:
          description: What those add to the free target.
          $ref: '#/components/schemas/LpTotals'
        utilities:
          type: array
          description: In the order given, then any default ones.
          items:
            $ref: '#/components/schemas/LpUtility'
        soft_targets:
          type: array
          description: The streams whose outlet was left to the analysis.
          items:
            $ref: '#/components/schemas/SoftTarget'
        matches:
          type: array
          description: 'Who heats whom: one for each pair, utilities included.'
          items:
            $ref: '#/components/schemas/LpMatch'
        intervals:
          type: array
          description: The same by shifted temperature, from the hottest down.
          items:
            $ref: '#/components/schemas/LpInterval'
        evaporators:
          type: array
          description: With the chosen bleeds, by the exact evaporator model.
          items:
            $ref: '#/components/schemas/SolvedTrain'
        year:
          description: Null without operating cases.
          anyOf:
          - $ref: '#/components/schemas/Year'
          - type: 'null'
        operating_cases:
          type: array
          description: The result of each operating case. If there are any, the other figures are the year's.
          items:
            $ref: '#/components/schemas/LpCase'
      required:
      - annual_power_cost
      - cold_utility
      - constraint_cost
      - currency
      - evaporators
      - fluid_streams
      - fluid_utilities
      - free_target
      - hot_utility
      - intervals
      - match_bound
      - match_count
      - matches
      - objective
      - operating_cases
      - power
      - proven_optimal
      - soft_targets
      - steam_flow
      - units
      - utilities
      - utility_cost
      - warnings
      - year
    LpTotals:
      type: object
      properties:
        hot_utility:
          type: number
          description: Heating bought. In `units.power`.
        cold_utility:
          type: number
          description: Cooling bought. In `units.power`.
        utility_cost:
          type:
          - number
          - 'null'
          description: Of the utilities and power that have a price; null if none has. In `costs.currency`/y.
      required:
      - cold_utility
      - hot_utility
      - utility_cost
    LpUtility:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The utility.
        kind:
          type: string
          enum:
          - hot
          - cold
          description: A hot utility gives heat.
        duty:
          type: number
          description: Heat given or taken. In `units.power`.
        t_target:
          type: number
          description: Return temperature; as chosen, if it is soft. In `units.temperature`.
        mass_flow:
          type:
          - number
          - 'null'
          description: By its fluid or `specific_enthalpy`, or as steam where it could be. In `units.mass_flow`.
        annual_cost:
          type:
          - number
          - 'null'
          description: Null without a price. In `costs.currency`/y.
      required:
      - annual_cost
      - duty
      - kind
      - mass_flow
      - name
      - t_target
    Main:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The utility.
        use:
          type: number
          description: Heat that the streams take from it. In `units.power`.
        generation:
          type: number
          description: 'Heat that the streams give to it: to raise a main, or to a cold utility. In `units.power`.'
        pressure:
          type: number
          description: As in the request. In `units.pressure`.
        temperature:
          type: number
          description: Of its steam. In `units.temperature`.
        saturation_temperature:
          type: number
          description: At which it heats. In `units.temperature`.
        specific_enthalpy:
          type: number
          description: Of its steam. In kJ/kg.
        use_flow:
          type: number
          description: Steam that the streams condense. In `units.mass_flow`.
        generation_flow:
          type: number
          description: Steam that the streams raise. In `units.mass_flow`.
        vent_flow:
          type: number
          description: Steam that is vented. In `units.mass_flow`.
        marginal_price:
          type:
          - number
          - 'null'
          description: 'What a little more heat from it costs, in fuel less power: the value of heat recovery at
            this level. Null if nothing supplies it. Per `units.energy`.'
        marginal_price_per_tonne:
          type:
          - number
          - 'null'
          description: The same for its steam. In `costs.currency`/t.
      required:
      - generation
      - generation_flow
      - marginal_price
      - marginal_price_per_tonne
      - name
      - pressure
      - saturation_temperature
      - specific_enthalpy
      - temperature
      - use
      - use_flow
      - vent_flow
    MillBleed:
      type: object
      properties:
        evaporator:
          type: string
          minLength: 1
          maxLength: 200
          description: The train.
        effect:
          type: integer
          description: From 1.
        temperature:
          type: number
          description: Of the vapour. In `units.temperature`.
        mass_flow:
          type: number
          description: Vapour bled. In `units.mass_flow`.
        duty:
          type: number
          description: Its latent heat. In `units.power`.
      required:
      - duty
      - effect
      - evaporator
      - mass_flow
      - temperature
    MillCase:
      type: object
      properties:
        sugar_share:
          type: number
          description: The share of the cane that goes to sugar.
        hot_utility:
          type: number
          description: Heating bought. In `units.power`.
        steam_flow:
          type: number
          description: That heating as exhaust steam. In `units.mass_flow`.
        steam_per_tonne:
          type: number
          description: Exhaust steam for each tonne of cane. In kg/t.
        cold_utility:
          type: number
          description: Cooling bought, without the trains' own condensers. In `units.power`.
        utility_cost:
          type:
          - number
          - 'null'
          description: Null unless the request prices the utilities. In `costs.currency`/y.
        products:
          description: What the mill makes.
          $ref: '#/components/schemas/MillProducts'
        bleeds:
          type: array
          description: The bleeds that flow.
          items:
            $ref: '#/components/schemas/MillBleed'
        matches:
          type: array
          description: Who heats whom.
          items:
            $ref: '#/components/schemas/LpMatch'
        evaporators:
          type: array
          description: The trains with those bleeds.
          items:
            $ref: '#/components/schemas/SolvedTrain'
        export:
          type:
          - number
          - 'null'
          description: Electricity sold. Null, as are the next, with no `steam_system`. In `units.power`.
        export_per_tonne:
          type:
          - number
          - 'null'
          description: Electricity sold for each tonne of cane. In kWh/t.
        bagasse_flow:
          type:
          - number
          - 'null'
          description: Bagasse from the cane. In `units.mass_flow`.
        spare_bagasse:
          type:
          - number
          - 'null'
          description: What the boilers leave of it. In `units.mass_flow`.
        cogeneration:
          description: How the steam system runs.
          anyOf:
          - $ref: '#/components/schemas/Operation'
          - type: 'null'
        plant:
          type: object
          description: The plant document of this case, ready for other analyses.
          additionalProperties: {}
      required:
      - bagasse_flow
      - bleeds
      - cogeneration
      - cold_utility
      - evaporators
      - export
      - export_per_tonne
      - hot_utility
      - matches
      - plant
      - products
      - spare_bagasse
      - steam_flow
      - steam_per_tonne
      - sugar_share
      - utility_cost
    MillEffect:
      type: object
      properties:
        temperature:
          type: number
          description: Its vapour's saturation temperature. In `units.temperature`.
        pressure:
          type: number
          writeOnly: true
          description: Its vapour's pressure, in place of `temperature`. In `units.pressure`.
        bleed:
          type: number
          minimum: 0
          description: Vapour drawn off for the plant. In `units.mass_flow`.
        optimize_bleed:
          type: boolean
          description: Let `lp` choose the bleed, in place of `bleed`.
        area:
          type: number
          exclusiveMinimum: 0
          description: Installed area. In `units.area`.
        u:
          type: number
          exclusiveMinimum: 0
          description: 'Overall coefficient. Default: by Dessin, for cane juice. In `units.htc`.'
      additionalProperties: false
    MillProducts:
      type: object
      properties:
        sugar:
          type: number
          description: Sugar made. In `units.mass_flow`.
        molasses:
          type: number
          description: Molasses sent to fermentation. In `units.mass_flow`.
        must:
          type: number
          description: Must fermented. In `units.mass_flow`.
        must_solids:
          type:
          - number
          - 'null'
          description: Of the must; null if there is none. In %.
        must_water:
          type: number
          description: Water added to the must; negative if it is boiled off. In `units.mass_flow`.
        alcohol:
          type: number
          description: Alcohol made, of both kinds. In `units.mass_flow`.
        hydrous_volume:
          type: number
          description: Hydrous alcohol made. In m3/h.
        anhydrous_volume:
          type: number
          description: Anhydrous alcohol made. In m3/h.
      required:
      - alcohol
      - anhydrous_volume
      - hydrous_volume
      - molasses
      - must
      - must_solids
      - must_water
      - sugar
    MillSteam:
      type: object
      properties:
        sugar_share:
          type: number
          description: The share of the cane that goes to sugar.
        hot_utility:
          type: number
          description: Heating bought. In `units.power`.
        steam_flow:
          type: number
          description: That heating as exhaust steam. In `units.mass_flow`.
        steam_per_tonne:
          type: number
          description: Exhaust steam for each tonne of cane. In kg/t.
      required:
      - hot_utility
      - steam_flow
      - steam_per_tonne
      - sugar_share
    MinExchangers:
      type: object
      properties:
        overall:
          type: integer
          description: If heat may cross the pinches.
        n_minus_one:
          type: integer
          description: 'The textbook count: one fewer than the streams and utilities in each region.'
        at_min_energy:
          type: integer
          description: The same, or more where the temperatures and duties show that so few cannot do.
        with_placed_utilities:
          type:
          - integer
          - 'null'
          description: With every placed utility, and no heat across a utility pinch either.
      required:
      - at_min_energy
      - n_minus_one
      - overall
      - with_placed_utilities
    Network:
      type: object
      properties:
        exchangers:
          type: array
          maxItems: 2000
          description: Every exchanger, heater and cooler.
          items:
            $ref: '#/components/schemas/Exchanger'
        routes:
          type: object
          description: For each process stream, its steps from inlet to outlet.
          additionalProperties:
            type: array
            description: Steps.
            items:
              description: An exchanger's name, or a split.
              oneOf:
              - type: string
              - $ref: '#/components/schemas/Split'
          maxProperties: 50000
        fixed_splits:
          type: array
          writeOnly: true
          maxItems: 2000
          description: The streams whose split fractions stay as given when the duties behind bypasses are chosen.
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: A stream.
      required:
      - exchangers
      - routes
      additionalProperties: false
    NetworkPinch:
      type: object
      properties:
        hot_utility:
          type: number
          description: The minimum for the starting structure, with unlimited area. In `units.power`.
        exchangers:
          type: array
          description: They reach their minimum approach, and so limit recovery in this structure.
          items:
            $ref: '#/components/schemas/PinchingExchanger'
      required:
      - exchangers
      - hot_utility
    NewSplit:
      type: object
      properties:
        stream:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream that is split.
        branches:
          type: integer
          description: How many it gains.
        cost:
          type: number
          description: Its part of the investment. In `costs.currency`.
      required:
      - branches
      - cost
      - stream
    NoRecovery:
      type: object
      properties:
        hot_utility:
          type: number
          description: All that the cold streams take. In `units.power`.
        cold_utility:
          type: number
          description: All that the hot streams give. In `units.power`.
      required:
      - cold_utility
      - hot_utility
    OperatingCase:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: Unique among the cases.
        hours_per_year:
          type: number
          exclusiveMinimum: 0
          maximum: 8784
          description: For how long the plant runs so. Cases without it divide the rest of `costs.hours_per_year`
            equally. In h/y.
        throughput:
          type: number
          minimum: 0.001
          maximum: 1000
          description: 'Multiplies every stream''s flow, after the changes: 0.7 is a turndown to 70 %.'
        streams:
          type: array
          maxItems: 50000
          description: Changes to streams, by name.
          items:
            $ref: '#/components/schemas/StreamChange'
        utilities:
          type: array
          maxItems: 50
          description: Changes to utilities, by name.
          items:
            $ref: '#/components/schemas/UtilityChange'
        evaporators:
          type: array
          maxItems: 50
          description: Changes to evaporators, by name.
          items:
            $ref: '#/components/schemas/EvaporatorChange'
        exchangers:
          type: array
          maxItems: 2000
          description: How the `network` is run, by name.
          items:
            $ref: '#/components/schemas/ExchangerOperation'
        heat_pumps:
          type: array
          maxItems: 8
          description: How the heat pumps are run, by name.
          items:
            $ref: '#/components/schemas/HeatPumpOperation'
        electricity:
          description: Changes to `electricity`.
          $ref: '#/components/schemas/Electricity'
      required:
      - name
      additionalProperties: false
    Operation:
      type: object
      properties:
        hot_utility:
          type: number
          description: Heat to the processes, from the mains and any other hot utility. In `units.power`.
        cold_utility:
          type: number
          description: Cooling of the processes, apart from what they give to mains and loops. In `units.power`.
        steam_raised:
          type: number
          description: Heat that the processes give to the mains and loops. In `units.power`.
        fuel:
          type: number
          description: Burnt in the boilers. In `units.power`.
        power:
          type: number
          description: Electricity generated. In `units.power`.
        power_demand:
          type: number
          description: The site's own use, with its compressors. In `units.power`.
        purchased_power:
          type: number
          description: Electricity bought. In `units.power`.
        export:
          type: number
          description: Electricity sold. In `units.power`.
        annual_cost:
          type: number
          description: Fuel, power and utilities; negative for an income. In `costs.currency`/y.
        annual_fuel_cost:
          type: number
          description: Of the boilers. In `costs.currency`/y.
        annual_power_cost:
          type: number
          description: What is bought, less what is sold. In `costs.currency`/y.
        annual_utility_cost:
          type: number
          description: Bought steam and the other utilities. In `costs.currency`/y.
        co2:
          type:
          - number
          - 'null'
          description: Of fuel, and of heat and power bought. Null with no factor. In t/y.
        co2_avoided:
          type:
          - number
          - 'null'
          description: Elsewhere, by the export. Null with no factor. In t/y.
        feedwater_temperature:
          type: number
          description: Of the feed tank. In `units.temperature`.
        heat_balance:
          description: The first law of the steam system.
          $ref: '#/components/schemas/HeatBalance'
        mains:
          type: array
          description: From the highest pressure down.
          items:
            $ref: '#/components/schemas/Main'
        boilers:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/BoilerLoad'
        turbines:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/TurbineLoad'
        flows:
          type: array
          description: Every flow of steam and water.
          items:
            $ref: '#/components/schemas/SteamFlow'
      required:
      - annual_cost
      - annual_fuel_cost
      - annual_power_cost
      - annual_utility_cost
      - boilers
      - co2
      - co2_avoided
      - cold_utility
      - export
      - feedwater_temperature
      - flows
      - fuel
      - heat_balance
      - hot_utility
      - mains
      - power
      - power_demand
      - purchased_power
      - steam_raised
      - turbines
    Pans:
      type: object
      properties:
        sugar_yield:
          type: number
          minimum: 0
          maximum: 1
          description: Sugar for each unit of syrup. Default 0.291.
        molasses_yield:
          type: number
          minimum: 0
          maximum: 1
          description: Molasses for each unit of syrup. Default 0.190.
        molasses_solids:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 100
          description: Default 82.1. In %.
        steam_use:
          type: number
          minimum: 0
          maximum: 100
          description: Exhaust steam for each unit of sugar. Default 2.
        temperature:
          type: number
          description: At which the pans boil. Default 62 degC. In `units.temperature`.
      additionalProperties: false
    Pinch:
      type: object
      properties:
        shifted:
          type: number
          description: On the shifted scale. In `units.temperature`.
        hot:
          type: number
          description: Of the hot streams there. In `units.temperature`.
        cold:
          type: number
          description: Of the cold streams there. In `units.temperature`.
        isothermal_side:
          type:
          - string
          - 'null'
          enum:
          - above
          - below
          - apart
          - null
          description: Where the heat of isothermal streams at exactly this temperature belongs; `apart` if they
            balance each other. Null if there are none.
      required:
      - cold
      - hot
      - isothermal_side
      - shifted
    PinchBlame:
      type: object
      properties:
        shifted:
          type: number
          description: The pinch, on the shifted scale. In `units.temperature`.
        blame:
          type: array
          description: The heat transferred across this pinch, by cause.
          items:
            $ref: '#/components/schemas/Blame'
      required:
      - blame
      - shifted
    PinchingExchanger:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: As in the starting network.
        hot:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream that gives heat.
        cold:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream that takes it.
        t_hot:
          type: number
          description: The hot side where it is pinched. In `units.temperature`.
        t_cold:
          type: number
          description: The cold side there. In `units.temperature`.
      required:
      - cold
      - hot
      - name
      - t_cold
      - t_hot
    PlacedPump:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The heat pump.
        refrigerant:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: As given.
        t_evaporation:
          type:
          - number
          - 'null'
          description: Of the refrigerant; null if none was chosen. In `units.temperature`.
        t_condensation:
          type:
          - number
          - 'null'
          description: Of the refrigerant; null if none was chosen. In `units.temperature`.
        cop:
          type:
          - number
          - 'null'
          description: 'Coefficient of performance: the duty over the power.'
        duty:
          type: number
          description: Heat that the condenser gives; 0 if the pump is not built. In `units.power`.
        evaporator_duty:
          type: number
          description: Heat that the evaporator takes. In `units.power`.
        power:
          type: number
          description: Power that the compressor takes. In `units.power`.
        capital_cost:
          type: number
          description: Installed cost. In `costs.currency`.
        shifted_evaporation:
          type:
          - number
          - 'null'
          description: Its evaporator on the grand composite curve. In `units.temperature`.
        shifted_condensation:
          type:
          - number
          - 'null'
          description: Its condenser on the grand composite curve. In `units.temperature`.
        evaporation_pressure:
          type:
          - number
          - 'null'
          description: At the suction; null with no refrigerant. In `units.pressure`.
        condensation_pressure:
          type:
          - number
          - 'null'
          description: At the discharge; null with no refrigerant. In `units.pressure`.
        t_discharge:
          type:
          - number
          - 'null'
          description: After a single stage of compression. In `units.temperature`.
        mass_flow:
          type:
          - number
          - 'null'
          description: Refrigerant that circulates. In `units.mass_flow`.
        suction_volume:
          type:
          - number
          - 'null'
          description: Vapour that the compressor draws. In m3/h.
      required:
      - capital_cost
      - condensation_pressure
      - cop
      - duty
      - evaporation_pressure
      - evaporator_duty
      - mass_flow
      - name
      - power
      - refrigerant
      - shifted_condensation
      - shifted_evaporation
      - suction_volume
      - t_condensation
      - t_discharge
      - t_evaporation
    PlacedUtility:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The utility.
        kind:
          type: string
          enum:
          - hot
          - cold
          description: A hot utility gives heat.
        duty:
          type: number
          description: Its load at the minimum utility cost. In `units.power`.
        t_supply:
          type: number
          description: Inlet temperature. In `units.temperature`.
        t_target:
          type: number
          description: Return temperature; as chosen, if it is soft. In `units.temperature`.
        shifted_supply:
          type: number
          description: Its inlet on the grand composite curve. In `units.temperature`.
        shifted_target:
          type: number
          description: Its outlet on the grand composite curve. In `units.temperature`.
        mass_flow:
          type:
          - number
          - 'null'
          description: By its fluid or `specific_enthalpy`, or as steam where it could be. In `units.mass_flow`.
        annual_cost:
          type:
          - number
          - 'null'
          description: Negative for a credit. Null with no price. In `costs.currency`/y.
      required:
      - annual_cost
      - duty
      - kind
      - mass_flow
      - name
      - shifted_supply
      - shifted_target
      - t_supply
      - t_target
    PlotLink:
      type: object
      properties:
        name:
          type: string
          description: As in its path.
        title:
          type: string
          description: What it shows.
        svg:
          type: string
          description: The path of the SVG.
        png:
          type: string
          description: The path of the PNG.
      required:
      - name
      - png
      - svg
      - title
    Probe:
      type: object
      properties:
        status:
          type: string
          enum:
          - alive
          - ready
          description: What was asked.
      required:
      - status
    Problem:
      type: object
      properties:
        type:
          type: string
          description: 'The kind of problem, for programs: `urn:pinchworks:problem:` and a word.'
        title:
          type: string
          description: The kind of problem, for people.
        status:
          type: integer
          description: The HTTP status that goes with it.
        detail:
          type: string
          description: What happened this time.
        errors:
          type: array
          description: Every fault of a request that is not valid.
          items:
            $ref: '#/components/schemas/Fault'
        questions:
          type: array
          description: 'Of an import: what the file leaves open. Each is also in `errors`.'
          items:
            $ref: '#/components/schemas/Question'
        reading:
          type: object
          description: 'Of an import: its `reading`, as far as it got.'
          additionalProperties: {}
      required:
      - detail
      - status
      - title
      - type
      additionalProperties: false
    ProfilePoint:
      type: object
      properties:
        heat:
          type: number
          description: Heat passed since the hot end. In `units.power`.
        hot:
          type: number
          description: The hot side here. In `units.temperature`.
        cold:
          type: number
          description: The cold side here. In `units.temperature`.
      required:
      - cold
      - heat
      - hot
    Progress:
      type: object
      properties:
        fraction:
          type: number
          description: The fraction of the work that is done, from 0 to 1.
        best_cost:
          type:
          - number
          - 'null'
          description: The lowest annual cost that a search has found. In `costs.currency`/y.
      required:
      - best_cost
      - fraction
    PumpBaseline:
      type: object
      properties:
        hot_utility:
          type: number
          description: Heating bought with no heat pump. In `units.power`.
        cold_utility:
          type: number
          description: Cooling bought with no heat pump. In `units.power`.
        pinches:
          type: array
          description: Of the streams alone, hottest first.
          items:
            $ref: '#/components/schemas/Pinch'
      required:
      - cold_utility
      - hot_utility
      - pinches
    PumpedCase:
      type: object
      properties:
        heat_pumps:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/PlacedPump'
        hot_utility:
          type: number
          description: Heating still bought. In `units.power`.
        cold_utility:
          type: number
          description: Cooling still bought. In `units.power`.
        power:
          type: number
          description: Power that the heat pumps take. In `units.power`.
        baseline:
          description: The plant at its targets, with no heat pump.
          $ref: '#/components/schemas/PumpBaseline'
        utilities:
          type: array
          description: The saving on each utility.
          items:
            $ref: '#/components/schemas/UtilitySaving'
        soft_targets:
          type: array
          description: The streams whose outlet was left to the analysis.
          items:
            $ref: '#/components/schemas/SoftTarget'
        annual_power_cost:
          type:
          - number
          - 'null'
          description: Cost of the pumps' power. In `costs.currency`/y.
        annual_operating_saving:
          type:
          - number
          - 'null'
          description: On utilities, less the cost of power. In `costs.currency`/y.
        co2_saved:
          type:
          - number
          - 'null'
          description: By the utilities, less that of the power. In t/y.
        grand_composite:
          type: array
          description: Of the streams without the pumps, from cold to hot.
          items:
            $ref: '#/components/schemas/CurvePoint'
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The operating case.
        hours_per_year:
          type: number
          description: For how long it lasts. In h/y.
      required:
      - annual_operating_saving
      - annual_power_cost
      - baseline
      - co2_saved
      - cold_utility
      - grand_composite
      - heat_pumps
      - hot_utility
      - hours_per_year
      - name
      - power
      - soft_targets
      - utilities
    Question:
      type: object
      properties:
        id:
          type: string
          description: To answer it, send the request again with `answer=ID:CHOICE`.
        detail:
          type: string
          description: What the file leaves open, and where.
        choices:
          type: array
          description: The possible answers.
          items:
            type: string
            description: A choice.
      required:
      - choices
      - detail
      - id
      additionalProperties: false
    Quote:
      type: object
      properties:
        area:
          type: number
          exclusiveMinimum: 0
          description: Area quoted for. In `units.area`.
        cost:
          type: number
          exclusiveMinimum: 0
          description: The vendor's price. In `costs.currency`.
      required:
      - area
      - cost
      additionalProperties: false
    Reading:
      type: object
      properties:
        sheets:
          type: array
          description: Every sheet that is not hidden.
          items:
            $ref: '#/components/schemas/SheetReading'
        decimal_mark:
          type: string
          enum:
          - point
          - comma
          description: The mark that figures were read with.
        adjustments:
          type: array
          description: The figures of an exchanger list that reconciliation moved.
          items:
            $ref: '#/components/schemas/Adjustment'
        choices:
          type: array
          description: 'With `cells=true`: for each role of a table, those of its columns and rows.'
          items:
            type: object
            additionalProperties: {}
      additionalProperties: false
    Reason:
      type: object
      properties:
        measure:
          type: string
          enum:
          - payback_years
          - discounted_payback_years
          - npv
          - irr
          description: A measure of return that is null.
        reason:
          type: string
          description: Why there is none.
      required:
      - measure
      - reason
    RequiredMatch:
      type: object
      properties:
        hot:
          type: string
          minLength: 1
          maxLength: 200
          description: A name or tag of hot streams or utilities.
        cold:
          type: string
          minLength: 1
          maxLength: 200
          description: A name or tag of cold streams or utilities.
        min_duty:
          type: number
          minimum: 0
          description: The minimum total duty of these exchangers. In `units.power`.
      required:
      - cold
      - hot
      additionalProperties: false
    Residual:
      type: object
      properties:
        area:
          type: number
          description: Quoted for. In `units.area`.
        cost:
          type: number
          description: The quote. In `costs.currency`.
        fitted_cost:
          type: number
          description: By the fitted cost law. In `costs.currency`.
        residual:
          type: number
          description: The quote minus the fitted cost. In `costs.currency`.
        relative_residual:
          type: number
          description: As a fraction of the quote.
      required:
      - area
      - cost
      - fitted_cost
      - relative_residual
      - residual
    Retrofit:
      type: object
      properties:
        structural_changes:
          type: integer
          description: New exchangers, repiped exchangers and new branches.
        investment:
          type:
          - number
          - 'null'
          description: New exchangers, added area, repiping and new splits. In `costs.currency`.
        annual_saving:
          type:
          - number
          - 'null'
          description: On utilities, against the starting network. In `costs.currency`/y.
        payback_years:
          type:
          - number
          - 'null'
          description: Simple payback. Null if nothing is saved. In y.
        annual_cost:
          type:
          - number
          - 'null'
          description: 'Utilities and the annualised investment: what a retrofit minimises. In `costs.currency`/y.'
        new_splits:
          type: array
          description: The streams that gain branches.
          items:
            $ref: '#/components/schemas/NewSplit'
        idle_exchangers:
          type: array
          description: Installed heaters and coolers that are no longer needed.
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: An exchanger.
      required:
      - annual_cost
      - annual_saving
      - idle_exchangers
      - investment
      - new_splits
      - payback_years
      - structural_changes
    RetrofitStep:
      type: object
      properties:
        structural_changes:
          type: integer
          description: The most new exchangers, repiped exchangers and new branches in this step.
        investment:
          type:
          - number
          - 'null'
          description: New exchangers, added area, repiping and new splits. In `costs.currency`.
        annual_saving:
          type:
          - number
          - 'null'
          description: On utilities, against the starting network. In `costs.currency`/y.
        payback_years:
          type:
          - number
          - 'null'
          description: Simple payback. Null if nothing is saved. In y.
        annual_cost:
          type:
          - number
          - 'null'
          description: 'Utilities and the annualised investment: what a retrofit minimises. In `costs.currency`/y.'
        new_splits:
          type: array
          description: The streams that gain branches.
          items:
            $ref: '#/components/schemas/NewSplit'
        idle_exchangers:
          type: array
          description: Installed heaters and coolers that are no longer needed.
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: An exchanger.
        marginal_payback_years:
          type:
          - number
          - 'null'
          description: The investment that it adds to the step before, over the saving that it adds. Null if it
            adds none. In y.
        hot_utility:
          type: number
          description: Duty of the heaters. In `units.power`.
        cold_utility:
          type: number
          description: Duty of the coolers. In `units.power`.
        changes:
          type: array
          description: To the starting network, and not to the step before.
          items:
            $ref: '#/components/schemas/Change'
        network:
          description: With every duty and area, ready to post again.
          $ref: '#/components/schemas/Network'
        operating_cases:
          type: array
          description: How each operating case runs it, if the plant has any.
          items:
            $ref: '#/components/schemas/StepCase'
        exchangers:
          type: array
          description: As `evaluation` gives them.
          items:
            $ref: '#/components/schemas/StepExchanger'
        streams:
          type: array
          description: Where each stream ends up.
          items:
            $ref: '#/components/schemas/StreamOutcome'
      required:
      - annual_cost
      - annual_saving
      - changes
      - cold_utility
      - exchangers
      - hot_utility
      - idle_exchangers
      - investment
      - marginal_payback_years
      - network
      - new_splits
      - operating_cases
      - payback_years
      - streams
      - structural_changes
    RetrofitStudy:
      type: object
      properties:
        structural_changes:
          type: integer
          description: New exchangers, repiped exchangers and new branches.
        investment:
          type:
          - number
          - 'null'
          description: New exchangers, added area, repiping and new splits. In `costs.currency`.
        annual_saving:
          type:
          - number
          - 'null'
          description: On utilities, against the starting network. In `costs.currency`/y.
        payback_years:
          type:
          - number
          - 'null'
          description: Simple payback. Null if nothing is saved. In y.
        annual_cost:
          type:
          - number
          - 'null'
          description: 'Utilities and the annualised investment: what a retrofit minimises. In `costs.currency`/y.'
        new_splits:
          type: array
          description: The streams that gain branches.
          items:
            $ref: '#/components/schemas/NewSplit'
        idle_exchangers:
          type: array
          description: Installed heaters and coolers that are no longer needed.
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: An exchanger.
        network_pinch:
          description: Of the starting network. Null if no duties make it feasible, or it has over 200 exchangers.
          anyOf:
          - $ref: '#/components/schemas/NetworkPinch'
          - type: 'null'
        steps:
          type: array
          description: The best for each number of structural changes, up to the most allowed.
          items:
            $ref: '#/components/schemas/RetrofitStep'
      required:
      - annual_cost
      - annual_saving
      - idle_exchangers
      - investment
      - network_pinch
      - new_splits
      - payback_years
      - steps
      - structural_changes
    RowReading:
      type: object
      properties:
        row:
          type: integer
          description: From 1. In a transposed table a row's role has a `column`, and a column's has a `row`.
        column:
          type: string
          description: Its letters.
        id:
          type: string
          description: For `answer`.
        role:
          type:
          - string
          - 'null'
          description: Such as `hot_stream`, `segment`, `total` or `left_out`; null if not yet read.
      additionalProperties: false
    RunnerUp:
      type: object
      properties:
        merit:
          type: string
          enum:
          - fewer_exchangers
          - no_splits
          - other_matches
          description: Why it may be preferred to the best.
        splits:
          type: integer
          description: Branches beyond the first, over every split.
        totals:
          description: As `evaluation` gives them.
          $ref: '#/components/schemas/Totals'
        retrofit:
          description: Null unless this is a retrofit.
          anyOf:
          - $ref: '#/components/schemas/Retrofit'
          - type: 'null'
        network:
          description: With every duty, ready to post again.
          $ref: '#/components/schemas/Network'
        operating_cases:
          type: array
          description: How each operating case runs it, if the plant has any.
          items:
            $ref: '#/components/schemas/CaseOperation'
      required:
      - merit
      - network
      - operating_cases
      - retrofit
      - splits
      - totals
    Saving:
      type: object
      properties:
        heating_percent:
          type:
          - number
          - 'null'
          description: Of the heating. Null with no cold stream. In %.
        cooling_percent:
          type:
          - number
          - 'null'
          description: Of the cooling. Null with no hot stream. In %.
      required:
      - cooling_percent
      - heating_percent
    Search:
      type: object
      properties:
        objective:
          type: string
          enum:
          - energy
          - utility_cost
          - cost
          description: What was sought.
        seed:
          type: integer
          description: Of the random choices.
        seconds:
          type: number
          description: Time taken, without compiling. In s.
        workers:
          type: integer
          description: Processes that took part.
        iterations:
          type: integer
          description: Moves tried, by all of them. Zero if the pinch design method needed no search.
        evaluations:
          type: integer
          description: Times that a changed part of a network was recomputed.
      required:
      - evaluations
      - iterations
      - objective
      - seconds
      - seed
      - workers
    Segment:
      type: object
      properties:
        heat_capacity_flow:
          type: number
          exclusiveMinimum: 0
          description: Mass flow times specific heat. In `units.heat_capacity_flow`.
        duty:
          type: number
          exclusiveMinimum: 0
          description: Heat given or taken; always positive. In `units.power`.
        mass_flow:
          type: number
          exclusiveMinimum: 0
          description: With `specific_heat` or `fluid`. A stream's also serves its segments. In `units.mass_flow`.
        specific_heat:
          description: 'With `mass_flow`: a constant, or the coefficients of a polynomial in the document''s temperature,
            lowest power first. In `units.specific_heat`.'
          oneOf:
          - type: number
            exclusiveMinimum: 0
          - type: array
            minItems: 1
            maxItems: 8
            items:
              type: number
              description: A coefficient.
        htc:
          type: number
          exclusiveMinimum: 0
          description: Film coefficient. A segment's overrides its stream's. In `units.htc`.
        t_target:
          type: number
          description: Where it ends; where it starts, if isothermal. In `units.temperature`.
      required:
      - t_target
      additionalProperties: false
    Sensitivity:
      type: object
      properties:
        payback_years:
          type:
          - number
          - 'null'
          description: Investment over annual saving. In y.
        discounted_payback_years:
          type:
          - number
          - 'null'
          description: Until the discounted savings repay it. In y.
        npv:
          type:
          - number
          - 'null'
          description: Net present value over `costs.years`. In `costs.currency`.
        irr:
          type:
          - number
          - 'null'
          description: Internal rate of return a year, as a fraction.
        parameter:
          type: string
          enum:
          - energy_price
          - investment
          description: 'What is changed: all utility prices, or the investment.'
        change:
          type: number
          description: By this fraction.
        investment:
          type: number
          description: After the change. In `costs.currency`.
        annual_saving:
          type: number
          description: After the change. In `costs.currency`/y.
      required:
      - annual_saving
      - change
      - discounted_payback_years
      - investment
      - irr
      - npv
      - parameter
      - payback_years
    SettingReading:
      type: object
      properties:
        row:
          type: integer
          description: From 1. In a transposed table a row's role has a `column`, and a column's has a `row`.
        column:
          type: string
          description: Its letters.
        role:
          type: string
          description: Such as `dt_min`.
      additionalProperties: false
    SheetReading:
      type: object
      properties:
        name:
          type:
          - string
          - 'null'
          description: Null for a text file.
        tables:
          type: array
          description: The tables on it.
          items:
            $ref: '#/components/schemas/TableReading'
        settings:
          type: array
          description: The cells that give a setting.
          items:
            $ref: '#/components/schemas/SettingReading'
        other_rows:
          type: array
          description: The rows that are in no table.
          items:
            $ref: '#/components/schemas/RowReading'
        cells:
          type: array
          description: 'With `cells=true`: its first 1,000 rows and 60 columns.'
          items:
            type: array
            description: A row.
            items:
              type: string
              description: A cell.
        row_count:
          type: integer
          description: 'With `cells=true`: how many rows it has.'
      additionalProperties: false
    Shells:
      type: object
      properties:
        xp:
          type: number
          minimum: 0.1
          exclusiveMaximum: 1
          description: The fraction of its greatest effectiveness that a 1-2 shell may use. Default 0.9.
        correct_area:
          type: boolean
          description: Divide the area by Ft. Default false.
      additionalProperties: false
    SiteCurves:
      type: object
      properties:
        source_profile:
          type: array
          description: The zones' surplus heat above each shifted temperature.
          items:
            $ref: '#/components/schemas/CurvePoint'
        sink_profile:
          type: array
          description: The zones' demand for heat below each shifted temperature.
          items:
            $ref: '#/components/schemas/CurvePoint'
        source_utilities:
          type: array
          description: The same for the generation and the cooling.
          items:
            $ref: '#/components/schemas/CurvePoint'
        sink_utilities:
          type: array
          description: The same for the use of the hot utilities and mains.
          items:
            $ref: '#/components/schemas/CurvePoint'
        utility_grand_composite:
          type: array
          description: The heat that passes each real temperature in the utility system.
          items:
            $ref: '#/components/schemas/CurvePoint'
      required:
      - sink_profile
      - sink_utilities
      - source_profile
      - source_utilities
      - utility_grand_composite
    SiteUtility:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The utility.
        use:
          type: number
          description: Heat that the streams take from it. In `units.power`.
        generation:
          type: number
          description: 'Heat that the streams give to it: to raise a main, or to a cold utility. In `units.power`.'
        kind:
          type: string
          enum:
          - hot
          - cold
          - both
          description: As in the request.
        t_supply:
          type: number
          description: Inlet temperature; of a main, where it is used. In `units.temperature`.
        t_target:
          type: number
          description: Return temperature; of a main, where it is used. In `units.temperature`.
        shifted_temperature:
          type: number
          description: 'Its inlet on the site''s profiles: the sink''s, if it is used. In `units.temperature`.'
        let_down_in:
          type: number
          description: Surplus heat of hotter mains that serves in its place. In `units.power`.
        let_down_out:
          type: number
          description: Its surplus, which serves colder levels. In `units.power`.
        supplied:
          type: number
          description: The heating bought at this level, after the let-downs. In `units.power`.
        mass_flow:
          type:
          - number
          - 'null'
          description: Of the heating or cooling that is bought. In `units.mass_flow`.
        annual_cost:
          type:
          - number
          - 'null'
          description: Of what is bought. Null with no price. In `costs.currency`/y.
        peak_use:
          type:
          - number
          - 'null'
          description: The most in any operating case. Null without cases. In `units.power`.
        peak_generation:
          type:
          - number
          - 'null'
          description: The most in any operating case. Null without cases. In `units.power`.
      required:
      - annual_cost
      - generation
      - kind
      - let_down_in
      - let_down_out
      - mass_flow
      - name
      - peak_generation
      - peak_use
      - shifted_temperature
      - supplied
      - t_supply
      - t_target
      - use
    SoftTarget:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream.
        t_target:
          type: number
          description: The outlet temperature that was chosen. In `units.temperature`.
        duty:
          type: number
          description: The heat that it gives or takes up to there. In `units.power`.
      required:
      - duty
      - name
      - t_target
    SolvedEffect:
      type: object
      properties:
        number:
          type: integer
          description: From 1, in the order of the vapour.
        temperature:
          type: number
          description: Its vapour's saturation temperature. In `units.temperature`.
        pressure:
          type: number
          description: Absolute pressure of its vapour. In kPa.
        heating_temperature:
          type: number
          description: Of the steam or vapour that heats it. In `units.temperature`.
        solids_rise:
          type: number
          description: Boiling point rise from solids. In degrees of `units.temperature`.
        head_rise:
          type: number
          description: Boiling point rise from the liquor's head. In degrees of `units.temperature`.
        driving_force:
          type: number
          description: What is left after both rises. In degrees of `units.temperature`.
        liquor_from:
          type:
          - integer
          - 'null'
          description: The effect whose liquor it takes; null for the feed.
        inlet_flow:
          type: number
          description: Liquor that enters. In `units.mass_flow`.
        liquor_flow:
          type: number
          description: Liquor that leaves. In `units.mass_flow`.
        liquor_temperature:
          type: number
          description: Of the liquor that leaves. In `units.temperature`.
        solids:
          type: number
          description: In the liquor that leaves. In %.
        vapour_flow:
          type: number
          description: Vapour boiled off, the bleed included. In `units.mass_flow`.
        bleed:
          type: number
          description: Vapour drawn off for the plant. In `units.mass_flow`.
        bleed_duty:
          type: number
          description: The bleed's latent heat. In `units.power`.
        flash_vapour_flow:
          type: number
          description: Vapour that flashes from condensate into its steam chest. In `units.mass_flow`.
        duty:
          type: number
          description: Heat that it takes. In `units.power`.
        heat_loss:
          type: number
          description: The part of its duty that is lost. In `units.power`.
        u:
          type: number
          description: Overall coefficient, given or by Dessin. In `units.htc`.
        area:
          type: number
          description: Area needed. In `units.area`.
        installed_area:
          type:
          - number
          - 'null'
          description: As given. In `units.area`.
      required:
      - area
      - bleed
      - bleed_duty
      - driving_force
      - duty
      - flash_vapour_flow
      - head_rise
      - heat_loss
      - heating_temperature
      - inlet_flow
      - installed_area
      - liquor_flow
      - liquor_from
      - liquor_temperature
      - number
      - pressure
      - solids
      - solids_rise
      - temperature
      - u
      - vapour_flow
    SolvedThermocompressor:
      type: object
      properties:
        motive_temperature:
          type: number
          description: Saturation temperature of the motive steam. In `units.temperature`.
        entrainment_ratio:
          type: number
          description: As given.
        suction_effect:
          type: integer
          description: The effect whose vapour it draws.
        motive_flow:
          type: number
          description: Steam that drives it. In `units.mass_flow`.
        suction_flow:
          type: number
          description: Vapour drawn in. In `units.mass_flow`.
        discharge_flow:
          type: number
          description: Both together, to the first effect. In `units.mass_flow`.
        pressure_ratio:
          type: number
          description: Discharge over suction.
      required:
      - discharge_flow
      - entrainment_ratio
      - motive_flow
      - motive_temperature
      - pressure_ratio
      - suction_effect
      - suction_flow
    SolvedTrain:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The train.
        mode:
          type: string
          enum:
          - temperatures
          - equal_areas
          - rating
          description: What was solved for, as the given temperatures and areas decide.
        balance:
          type: string
          enum:
          - rigorous
          - linear
          description: The balances used.
        feed_order:
          type: string
          enum:
          - forward
          - backward
          - parallel
          - mixed
          description: See each effect's `liquor_from`.
        feed_flow:
          type: number
          description: Liquor fed. In `units.mass_flow`.
        feed_temperature:
          type: number
          description: Of the feed. In `units.temperature`.
        feed_solids:
          type: number
          description: In the feed. In %.
        feed_capacity:
          type:
          - number
          - 'null'
          description: The feed that the installed areas bring to the solids asked for, in a rating at a given vacuum.
            In `units.mass_flow`.
        preheated_temperature:
          type:
          - number
          - 'null'
          description: At which the feed enters; null without `preheat_feed`. In `units.temperature`.
        preheat_duty:
          type: number
          description: Heat that the feed takes before the train. In `units.power`.
        product_flow:
          type: number
          description: Thick liquor made. In `units.mass_flow`.
        product_solids:
          type: number
          description: Reached in the product. In %.
        evaporation:
          type: number
          description: Water boiled off. In `units.mass_flow`.
        steam_temperature:
          type: number
          description: Of the steam to the first effect. In `units.temperature`.
        steam_duty:
          type: number
          description: Heat to the first effect; with a thermocompressor, the latent heat of the motive steam. In
            `units.power`.
        steam_flow:
          type: number
          description: Steam that gives that heat. In `units.mass_flow`.
        make_up_steam_flow:
          type: number
          description: Steam still needed if vapour compressed to the steam's temperature is fed back. In `units.mass_flow`.
        steam_economy:
          type: number
          description: Water boiled off for each unit of `steam_flow`.
        total_area:
          type: number
          description: Needed by all effects. In `units.area`.
        last_vapour_flow:
          type: number
          description: The last effect's vapour, less its bleed. In `units.mass_flow`.
        recovered_duty:
          type: number
          description: Latent heat of the last vapour, if it is offered to the plant. In `units.power`.
        condenser_duty:
          type: number
          description: Heat of the last vapour, if it goes to the train's own condenser. In `units.power`.
        heat_loss:
          type: number
          description: Of all effects. In `units.power`.
        thermocompressor:
          description: Null if it has none.
          anyOf:
          - $ref: '#/components/schemas/SolvedThermocompressor'
          - type: 'null'
        compressor:
          description: Null without `compress_to`.
          anyOf:
          - $ref: '#/components/schemas/Compressor'
          - type: 'null'
        effects:
          type: array
          description: In the order of the vapour.
          items:
            $ref: '#/components/schemas/SolvedEffect'
      required:
      - balance
      - compressor
      - condenser_duty
      - effects
      - evaporation
      - feed_capacity
      - feed_flow
      - feed_order
      - feed_solids
      - feed_temperature
      - heat_loss
      - last_vapour_flow
      - make_up_steam_flow
      - mode
      - name
      - preheat_duty
      - preheated_temperature
      - product_flow
      - product_solids
      - recovered_duty
      - steam_duty
      - steam_economy
      - steam_flow
      - steam_temperature
      - thermocompressor
      - total_area
    Split:
      type: object
      properties:
        branches:
          type: array
          minItems: 1
          description: Parallel branches, which remix by enthalpy.
          items:
            $ref: '#/components/schemas/Branch'
      required:
      - branches
      additionalProperties: false
    Start:
      type: object
      properties:
        feasible:
          type: boolean
          description: Whether it keeps every rule.
        totals:
          description: As `evaluation` gives them.
          $ref: '#/components/schemas/Totals'
        blame:
          type: array
          description: The cross-pinch heat transfer of the given network, largest first.
          items:
            $ref: '#/components/schemas/Blame'
      required:
      - blame
      - feasible
      - totals
    SteamFlow:
      type: object
      properties:
        kind:
          type: string
          enum:
          - boiler
          - bought
          - generation
          - process
          - turbine
          - condensate
          - let_down
          - spray
          - drain
          - vent
          - feed_heating
          - flash
          - makeup
          description: What it passes through, or what it is for.
        equipment:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The boiler or turbine, if it passes one.
        source:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: A main, `feed tank` or `condenser`. Null for make-up water.
        destination:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The same. Null for what is vented.
        mass_flow:
          type: number
          description: Steam or water. In `units.mass_flow`.
        specific_enthalpy:
          type: number
          description: As it arrives. In kJ/kg.
      required:
      - destination
      - equipment
      - kind
      - mass_flow
      - source
      - specific_enthalpy
    SteamSystem:
      type: object
      properties:
        boilers:
          type: array
          maxItems: 50
          description: The fired boilers.
          items:
            $ref: '#/components/schemas/Boiler'
        turbines:
          type: array
          maxItems: 50
          description: The steam turbines.
          items:
            $ref: '#/components/schemas/Turbine'
        feedwater_temperature:
          type: number
          description: Of the feed tank. Default 105 degC. In `units.temperature`.
        condenser_pressure:
          type: number
          description: Of the turbines' condenser. Default 0.1 bar. In `units.pressure`.
        makeup_temperature:
          type: number
          description: Of the water that replaces vented steam. Default 20 degC. In `units.temperature`.
      additionalProperties: false
    StepCase:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The operating case.
        network:
          description: The shared network, with this case's duties and fractions; 0 where idle.
          $ref: '#/components/schemas/Network'
        exchangers:
          type: array
          description: Those that work in this case, as `evaluation` gives them.
          items:
            $ref: '#/components/schemas/StepExchanger'
        streams:
          type: array
          description: Where each stream ends up.
          items:
            $ref: '#/components/schemas/StreamOutcome'
      required:
      - exchangers
      - name
      - network
      - streams
    StepExchanger:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: As in the network.
        hot:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream or utility that gives heat.
        cold:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream or utility that takes it.
        role:
          type: string
          enum:
          - recovery
          - heater
          - cooler
          description: Between two streams, or on a hot or a cold utility.
        mode:
          type: string
          enum:
          - sized
          - rated
          - remainder
          - bypass
          description: Its duty was given, follows from its area, is what its stream had left, or is held by a bypass.
        duty:
          type: number
          description: Heat passed. In `units.power`.
        t_hot_in:
          type: number
          description: Hot inlet. In `units.temperature`.
        t_hot_out:
          type: number
          description: Hot outlet, before any mixing. In `units.temperature`.
        t_cold_in:
          type: number
          description: Cold inlet. In `units.temperature`.
        t_cold_out:
          type: number
          description: Cold outlet, before any mixing. In `units.temperature`.
        approach:
          type: number
          description: The smallest temperature difference anywhere inside; negative if crossed. In degrees of `units.temperature`.
        required_approach:
          type: number
          description: The approach that it must keep. In degrees of `units.temperature`.
        log_mean:
          type:
          - number
          - 'null'
          description: Counter-current log mean, weighted over its zones. In degrees of `units.temperature`.
        u:
          type:
          - number
          - 'null'
          description: 'Overall coefficient with fouling: given, or averaged over the area. In `units.htc`.'
        ft:
          type:
          - number
          - 'null'
          description: Correction to the log mean for its shells; 1 in counter-current.
        shells:
          type:
          - integer
          - 'null'
          description: Shells in series.
        area:
          type:
          - number
          - 'null'
          description: The area that its duty needs; if rated, the installed area. This is priced. In `units.area`.
        installed_area:
          type:
          - number
          - 'null'
          description: The `area` that was given. In `units.area`.
        hot_bypass:
          type:
          - number
          - 'null'
          description: The fraction of the hot flow that must go round it, if no cold does, to hold it to its duty.
        cold_bypass:
          type:
          - number
          - 'null'
          description: The same for the cold flow, if no hot goes round it.
        sizing_case:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The operating case that needs most area, whose duty and temperatures these are.
        peak_duty:
          type:
          - number
          - 'null'
          description: Its largest duty in any operating case. In `units.power`.
        apparent_u:
          type:
          - number
          - 'null'
          description: The U at which the installed area does the given duty. In `units.htc`.
        apparent_fouling:
          type:
          - number
          - 'null'
          description: The fouling of both sides together that explains `apparent_u`. In the inverse of `units.htc`.
        law:
          type:
          - integer
          - 'null'
          description: The cost law that prices it, by its place in `costs.laws`, from 0.
        capital_cost:
          type:
          - number
          - 'null'
          description: Installed cost. In `costs.currency`.
        annual_capital_cost:
          type:
          - number
          - 'null'
          description: Installed cost, annualised. In `costs.currency`/y.
        annual_operating_cost:
          type:
          - number
          - 'null'
          description: Cost of its utility. In `costs.currency`/y.
        cross_pinch:
          type: number
          description: Its cross-pinch heat transfer, at the hottest pinch. In `units.power`.
        offends:
          type: boolean
          description: Whether a violation names it.
      required:
      - annual_capital_cost
      - annual_operating_cost
      - apparent_fouling
      - apparent_u
      - approach
      - area
      - capital_cost
      - cold
      - cold_bypass
      - cross_pinch
      - duty
      - ft
      - hot
      - hot_bypass
      - installed_area
      - law
      - log_mean
      - mode
      - name
      - offends
      - peak_duty
      - required_approach
      - role
      - shells
      - sizing_case
      - t_cold_in
      - t_cold_out
      - t_hot_in
      - t_hot_out
      - u
    Stream:
      type: object
      properties:
        t_target_min:
          type: number
          description: The lowest outlet of a soft target, if that is not `t_target`. In `units.temperature`.
        t_target_max:
          type: number
          description: The highest outlet of a soft target, if that is not `t_target`. In `units.temperature`.
        fluid:
          type: string
          minLength: 1
          maxLength: 200
          description: 'Gives the heat curve: water, a pure fluid such as CO2 or R134a, humid air, flue gas, ethylene
            glycol, propylene glycol, or a thermal oil.'
          examples:
          - water
          - air
          - humid air
          - flue gas
          - ethylene glycol
          - propylene glycol
          - thermal oil
          - Therminol 66
          - Therminol 72
          - Therminol VP-1
          - Dowtherm J
          - Dowtherm Q
          - Syltherm 800
          - ammonia
          - CO2
          - R134a
        pressure:
          type: number
          description: Of the `fluid`; one atmosphere unless given. On a utility with no `fluid`, of steam. In `units.pressure`.
        humidity:
          type: number
          minimum: 0
          maximum: 10.0
          description: 'Of humid air: the water for each kg of dry air. In kg/kg.'
        composition:
          type: object
          description: 'Of flue gas: mole fractions by formula, such as `CO2`, that add up to 1.'
          format: fractions
          examples:
          - N2: 0.73
            H2O: 0.16
            CO2: 0.08
            O2: 0.03
          additionalProperties:
            type: number
            minimum: 0
            description: A mole fraction.
          maxProperties: 15
        concentration:
          type: number
          minimum: 0
          maximum: 60.0
          description: 'Of a glycol in water: its part of the mass. In %.'
        heat_capacity_flow:
          type: number
          exclusiveMinimum: 0
          description: Mass flow times specific heat. In `units.heat_capacity_flow`.
        duty:
          type: number
          exclusiveMinimum: 0
          description: Heat given or taken; always positive. In `units.power`.
        mass_flow:
          type: number
          exclusiveMinimum: 0
          description: With `specific_heat` or `fluid`. A stream's also serves its segments. In `units.mass_flow`.
        specific_heat:
          description: 'With `mass_flow`: a constant, or the coefficients of a polynomial in the document''s temperature,
            lowest power first. In `units.specific_heat`.'
          oneOf:
          - type: number
            exclusiveMinimum: 0
          - type: array
            minItems: 1
            maxItems: 8
            items:
              type: number
              description: A coefficient.
        htc:
          type: number
          exclusiveMinimum: 0
          description: Film coefficient. A segment's overrides its stream's. In `units.htc`.
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: Unique among streams and utilities.
        kind:
          type: string
          enum:
          - hot
          - cold
          description: A hot stream gives heat. Needed only where the temperature does not change.
        t_supply:
          type: number
          description: Inlet temperature. Needed unless there is a `quality_supply`. In `units.temperature`.
        t_target:
          type: number
          description: Outlet temperature. Needed unless there are `segments` or a `quality_target`. In `units.temperature`.
        segments:
          type: array
          minItems: 1
          maxItems: 1000
          description: Its parts, from the inlet on.
          items:
            $ref: '#/components/schemas/Segment'
        fouling:
          type: number
          minimum: 0
          description: Fouling resistance on this side. In the inverse of `units.htc`.
        dt_contribution:
          type: number
          minimum: 0
          description: 'Its contribution to the approach. Default: half of `dt_min`. In degrees of `units.temperature`.'
        tags:
          type: array
          maxItems: 1000
          description: Labels by which rules and cost laws can select it.
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: A tag.
        zone:
          type: string
          minLength: 1
          maxLength: 200
          description: The process of the site that it belongs to.
        quality_supply:
          type: number
          minimum: 0
          maximum: 1
          description: 'Of a `fluid` that arrives saturated, in place of `t_supply`: 0 for liquid, 1 for vapour.'
        quality_target:
          type: number
          minimum: 0
          maximum: 1
          description: 'Of a `fluid` that leaves saturated, in place of `t_target`: 0 for liquid, 1 for vapour.'
      required:
      - name
      additionalProperties: false
    StreamChange:
      type: object
      properties:
        t_target_min:
          type: number
          description: The lowest outlet of a soft target, if that is not `t_target`. In `units.temperature`.
        t_target_max:
          type: number
          description: The highest outlet of a soft target, if that is not `t_target`. In `units.temperature`.
        fluid:
          type: string
          minLength: 1
          maxLength: 200
          description: 'Gives the heat curve: water, a pure fluid such as CO2 or R134a, humid air, flue gas, ethylene
            glycol, propylene glycol, or a thermal oil.'
          examples:
          - water
          - air
          - humid air
          - flue gas
          - ethylene glycol
          - propylene glycol
          - thermal oil
          - Therminol 66
          - Therminol 72
          - Therminol VP-1
          - Dowtherm J
          - Dowtherm Q
          - Syltherm 800
          - ammonia
          - CO2
          - R134a
        pressure:
          type: number
          description: Of the `fluid`; one atmosphere unless given. On a utility with no `fluid`, of steam. In `units.pressure`.
        humidity:
          type: number
          minimum: 0
          maximum: 10.0
          description: 'Of humid air: the water for each kg of dry air. In kg/kg.'
        composition:
          type: object
          description: 'Of flue gas: mole fractions by formula, such as `CO2`, that add up to 1.'
          format: fractions
          examples:
          - N2: 0.73
            H2O: 0.16
            CO2: 0.08
            O2: 0.03
          additionalProperties:
            type: number
            minimum: 0
            description: A mole fraction.
          maxProperties: 15
        concentration:
          type: number
          minimum: 0
          maximum: 60.0
          description: 'Of a glycol in water: its part of the mass. In %.'
        heat_capacity_flow:
          type: number
          exclusiveMinimum: 0
          description: Mass flow times specific heat. In `units.heat_capacity_flow`.
        duty:
          type: number
          exclusiveMinimum: 0
          description: Heat given or taken; always positive. In `units.power`.
        mass_flow:
          type: number
          exclusiveMinimum: 0
          description: With `specific_heat` or `fluid`. A stream's also serves its segments. In `units.mass_flow`.
        specific_heat:
          description: 'With `mass_flow`: a constant, or the coefficients of a polynomial in the document''s temperature,
            lowest power first. In `units.specific_heat`.'
          oneOf:
          - type: number
            exclusiveMinimum: 0
          - type: array
            minItems: 1
            maxItems: 8
            items:
              type: number
              description: A coefficient.
        htc:
          type: number
          exclusiveMinimum: 0
          description: Film coefficient. A segment's overrides its stream's. In `units.htc`.
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The stream that changes.
        kind:
          type: string
          enum:
          - hot
          - cold
          description: A hot stream gives heat. Needed only where the temperature does not change.
        t_supply:
          type: number
          description: Inlet temperature. Needed unless there is a `quality_supply`. In `units.temperature`.
        t_target:
          type: number
          description: Outlet temperature. Needed unless there are `segments` or a `quality_target`. In `units.temperature`.
        segments:
          type: array
          minItems: 1
          maxItems: 1000
          description: Its parts, from the inlet on.
          items:
            $ref: '#/components/schemas/Segment'
        fouling:
          type: number
          minimum: 0
          description: Fouling resistance on this side. In the inverse of `units.htc`.
        dt_contribution:
          type: number
          minimum: 0
          description: 'Its contribution to the approach. Default: half of `dt_min`. In degrees of `units.temperature`.'
        zone:
          type: string
          minLength: 1
          maxLength: 200
          description: The process of the site that it belongs to.
        quality_supply:
          type: number
          minimum: 0
          maximum: 1
          description: 'Of a `fluid` that arrives saturated, in place of `t_supply`: 0 for liquid, 1 for vapour.'
        quality_target:
          type: number
          minimum: 0
          maximum: 1
          description: 'Of a `fluid` that leaves saturated, in place of `t_target`: 0 for liquid, 1 for vapour.'
        running:
          type: boolean
          description: False stops it in this case.
        throughput:
          type: number
          minimum: 0.001
          maximum: 1000
          description: Multiplies its flow, as the case's own `throughput` does.
        split_fractions:
          type: array
          maxItems: 2000
          description: The fraction of each branch in the `network`, in the order in which they stand in its route.
          items:
            type: number
            minimum: 0
            maximum: 1
            description: A branch's fraction; 0 closes it.
      required:
      - name
      additionalProperties: false
    StreamOutcome:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: A process stream, or an evaporator's load or vapour.
        kind:
          type: string
          enum:
          - hot
          - cold
          description: A hot stream gives heat.
        t_supply:
          type: number
          description: Inlet. In `units.temperature`.
        t_target:
          type: number
          description: Where it should leave. In `units.temperature`.
        t_outlet:
          type: number
          description: Where it leaves the network. In `units.temperature`.
        duty:
          type: number
          description: Heat from supply to target. In `units.power`.
        exchanged:
          type: number
          description: Heat of all its exchangers. In `units.power`.
        heat_capacity_flow:
          type:
          - number
          - 'null'
          description: Null if segmented or isothermal. In `units.heat_capacity_flow`.
        offends:
          type: boolean
          description: Whether a violation names it.
      required:
      - duty
      - exchanged
      - heat_capacity_flow
      - kind
      - name
      - offends
      - t_outlet
      - t_supply
      - t_target
    StreamRule:
      type: object
      properties:
        streams:
          type: array
          minItems: 1
          maxItems: 1000
          description: 'The streams that it binds. Left out: all.'
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: A name or tag.
        max_exchangers:
          type: integer
          minimum: 1
          description: On the stream, heaters and coolers included.
        max_series:
          type: integer
          minimum: 1
          description: On the longest path from inlet to outlet.
        max_branches:
          type: integer
          minimum: 1
          description: Side by side; 1 forbids splits.
      additionalProperties: false
    StreamSegment:
      type: object
      properties:
        t_target:
          type: number
          description: Where it ends. In `units.temperature`.
        duty:
          type: number
          description: The heat that it gives or takes. In `units.power`.
      required:
      - duty
      - t_target
    SugarLine:
      type: object
      properties:
        raw_juice:
          type: number
          minimum: 1
          maximum: 10000
          description: Per tonne of the line's cane. Default 1200; alcohol 1250. In kg/t.
        clear_juice:
          type: number
          minimum: 1
          maximum: 10000
          description: Likewise. Default 991; alcohol 1051. In kg/t.
        raw_temperature:
          type: number
          description: Raw juice as it comes. Default 35 degC. In `units.temperature`.
        heated_temperature:
          type: number
          description: Raw juice once heated. Default 105 degC. In `units.temperature`.
        clear_temperature:
          type: number
          description: Juice from the clarifier. Default 98 degC. In `units.temperature`.
        feed_temperature:
          type: number
          description: Juice to the evaporator. Default 115 degC. In `units.temperature`.
        specific_heat:
          type: number
          exclusiveMinimum: 0
          description: Of both juices. Default 0.94 kcal/kg/K. In `units.specific_heat`.
        solids:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 100
          description: Of the clear juice. Default 14. In %.
        product_solids:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 100
          description: After the evaporator. Default 58.5; alcohol 23.8. In %.
        effects:
          type: array
          minItems: 1
          maxItems: 20
          description: Default 115, 107, 98, 83 and 54 degC, with free bleeds to the fourth; alcohol 115 degC.
          items:
            $ref: '#/components/schemas/MillEffect'
        balance:
          type: string
          enum:
          - rigorous
          - linear
          description: Default linear.
        liquid_level:
          type: number
          minimum: 0
          maximum: 100
          description: Height of juice in the tubes. Default 1. In m.
        recover_last_vapour:
          type: boolean
          description: 'Offer the last vapour to the mill. Default: for alcohol, or if compressed.'
        compress_to:
          type: number
          description: Of the recompressed last vapour. In `units.temperature`.
        isentropic_efficiency:
          type: number
          minimum: 0.1
          maximum: 1
          description: Of the compressor. Default 0.75.
        flash_condensate:
          type: boolean
          description: Flash the condensate of the second and later effects into the next steam chest.
        heat_loss_fraction:
          type: number
          minimum: 0
          maximum: 0.5
          description: The fraction of its duty that each effect loses. Default 0.
      additionalProperties: false
    SugarMillJob:
      allOf:
      - $ref: '#/components/schemas/JobSummary'
      - type: object
        properties:
          analysis:
            type: string
            const: sugar-mill
          result:
            description: Null until the job succeeds. A search that is cancelled or fails keeps its best.
            anyOf:
            - $ref: '#/components/schemas/SugarMillResult'
            - type: 'null'
        required:
        - analysis
        - result
    SugarMillOptions:
      type: object
      properties:
        sugar_shares:
          type: array
          minItems: 1
          maxItems: 101
          description: One case for each. Default 0.5.
          items:
            type: number
            minimum: 0
            maximum: 1
            description: The share of the cane that goes to sugar; the rest goes to alcohol.
        respect_areas:
          type: boolean
          description: No effect may need more than its `area`. Default false.
        cane_flow:
          type: number
          description: Cane crushed. Default 1500 t/h. In `units.mass_flow`.
        steam_temperature:
          type: number
          description: Of the exhaust steam. Default 126 degC. In `units.temperature`.
        water_temperature:
          type: number
          description: Of the cooling water, if no cold utility is given. Default 25 degC. In `units.temperature`.
        sugar_line:
          description: Juice heating and evaporation for sugar.
          $ref: '#/components/schemas/SugarLine'
        alcohol_line:
          description: Juice heating and evaporation for alcohol.
          $ref: '#/components/schemas/AlcoholLine'
        pans:
          description: Sugar boiling.
          $ref: '#/components/schemas/Pans'
        fermentation:
          description: From thick juice and molasses to wine.
          $ref: '#/components/schemas/Fermentation'
        distillation:
          description: From wine to alcohol.
          $ref: '#/components/schemas/Distillation'
        bagasse:
          description: The fuel of the `steam_system`, if there is one.
          $ref: '#/components/schemas/Bagasse'
      additionalProperties: false
    SugarMillRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: The mill. Every figure has a default.
          $ref: '#/components/schemas/SugarMillOptions'
      additionalProperties: false
    SugarMillResult:
      type: object
      properties:
        fluid_streams:
          type: array
          description: The streams that were given by fluid.
          items:
            $ref: '#/components/schemas/FluidStream'
        fluid_utilities:
          type: array
          description: The utilities that were given by fluid or by pressure.
          items:
            $ref: '#/components/schemas/FluidUtility'
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        cane_flow:
          type: number
          description: Cane crushed. In `units.mass_flow`.
        best:
          description: The case that needs the least steam.
          $ref: '#/components/schemas/MillSteam'
        cases:
          type: array
          description: One for each share at which the mill can run, in the order asked.
          items:
            $ref: '#/components/schemas/MillCase'
        unserved:
          type: array
          description: The shares at which it cannot.
          items:
            $ref: '#/components/schemas/UnservedShare'
      required:
      - best
      - cane_flow
      - cases
      - currency
      - fluid_streams
      - fluid_utilities
      - units
      - unserved
      - warnings
    Summary:
      type: object
      properties:
        columns:
          type: array
          description: The job, its labels, what a sweep changed, the main results, the error.
          items:
            $ref: '#/components/schemas/Column'
        rows:
          type: array
          description: One for each job, in the order of the request.
          items:
            description: A value or null for each column.
            type: object
      required:
      - columns
      - rows
    SupertargetingCase:
      type: object
      properties:
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        points:
          type: array
          description: One for each value, in the order asked.
          items:
            $ref: '#/components/schemas/SweepPoint'
        best:
          description: The point of minimum total annual cost, if there is one.
          anyOf:
          - $ref: '#/components/schemas/SweepPoint'
          - type: 'null'
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The operating case.
        hours_per_year:
          type: number
          description: Its annual costs are for these hours. In h/y.
      required:
      - best
      - hours_per_year
      - name
      - points
      - warnings
    SupertargetingJob:
      allOf:
      - $ref: '#/components/schemas/JobSummary'
      - type: object
        properties:
          analysis:
            type: string
            const: supertargeting
          result:
            description: Null until the job succeeds. A search that is cancelled or fails keeps its best.
            anyOf:
            - $ref: '#/components/schemas/SupertargetingResult'
            - type: 'null'
        required:
        - analysis
        - result
    SupertargetingOptions:
      type: object
      properties:
        dt_min_values:
          type: array
          minItems: 1
          maxItems: 2000
          description: The values to try; the best is one of them.
          items:
            type: number
            minimum: 0
            description: A minimum approach temperature. In degrees of `units.temperature`.
        dt_min_range:
          description: 'A range to search; the best may lie between its points. Default: 1 to 40 K, widened while
            the cost still falls.'
          $ref: '#/components/schemas/DtMinRange'
      additionalProperties: false
    SupertargetingRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: The values of `dt_min` to try.
          $ref: '#/components/schemas/SupertargetingOptions'
      additionalProperties: false
    SupertargetingResult:
      type: object
      properties:
        fluid_streams:
          type: array
          description: The streams that were given by fluid.
          items:
            $ref: '#/components/schemas/FluidStream'
        fluid_utilities:
          type: array
          description: The utilities that were given by fluid or by pressure.
          items:
            $ref: '#/components/schemas/FluidUtility'
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        points:
          type: array
          description: One for each value, in the order asked.
          items:
            $ref: '#/components/schemas/SweepPoint'
        best:
          description: The point of minimum total annual cost, if there is one.
          anyOf:
          - $ref: '#/components/schemas/SweepPoint'
          - type: 'null'
        operating_cases:
          type: array
          description: The result of each operating case. If there are any, the other figures are the year's.
          items:
            $ref: '#/components/schemas/SupertargetingCase'
      required:
      - best
      - currency
      - fluid_streams
      - fluid_utilities
      - operating_cases
      - points
      - units
      - warnings
    Sweep:
      type: object
      properties:
        analysis:
          type: string
          enum:
          - targeting
          - supertargeting
          - evaluation
          - synthesis
          - evaporation
          - economics
          - lp
          - sugar-mill
          - flexibility
          - heat-pumps
          - total-site
          - cogeneration
          description: What to run for each change.
        plant:
          description: The plant document that the changes start from.
          type: object
        changes:
          type: array
          minItems: 1
          maxItems: 10000
          description: One job for each.
          items:
            description: 'A part of a plant document. Objects merge, and null removes a field. Streams and other
              named objects merge by `name`; one with `"remove": true` is left out. Anything else replaces.'
            type: object
      required:
      - analysis
      - changes
      - plant
      additionalProperties: false
    SweepPoint:
      type: object
      properties:
        dt_min:
          type: number
          description: The minimum approach temperature (ΔTmin). In degrees of `units.temperature`.
        feasible:
          type: boolean
          description: Whether the utilities can serve the plant at this approach.
        uses_allowance:
          type: boolean
          description: Whether the coldest utility serves only by working closer than this approach. No network
            can be built so, and such a point is never the best.
        reason:
          type:
          - string
          - 'null'
          description: Why they cannot; null if they can.
        hot_utility:
          type: number
          description: The minimum hot utility. In `units.power`.
        cold_utility:
          type: number
          description: The minimum cold utility. In `units.power`.
        heat_recovery:
          type: number
          description: The maximum heat recovery between the process streams. In `units.power`.
        threshold:
          type: boolean
          description: Whether the plant needs no heating, or no cooling.
        utilities:
          type: array
          description: In the order given; empty if they cannot serve.
          items:
            $ref: '#/components/schemas/UtilityDuty'
        exchangers:
          type: integer
          description: The minimum number, with no heat across a process pinch or a utility pinch.
        shells:
          type:
          - integer
          - 'null'
          description: The minimum number of 1-2 shells, at `costs.shells.xp` or else 0.9.
        area:
          type:
          - number
          - 'null'
          description: The area target, less equipment that has no `htc` and is priced by duty. In `units.area`.
        capital_cost:
          type:
          - number
          - 'null'
          description: The installed cost of the exchangers. In `costs.currency`.
        annual_capital_cost:
          type:
          - number
          - 'null'
          description: The capital cost, annualised. In `costs.currency`/y.
        annual_operating_cost:
          type:
          - number
          - 'null'
          description: Of the placed utilities. In `costs.currency`/y.
        total_annual_cost:
          type:
          - number
          - 'null'
          description: Operating and capital. In `costs.currency`/y.
      required:
      - annual_capital_cost
      - annual_operating_cost
      - area
      - capital_cost
      - cold_utility
      - dt_min
      - exchangers
      - feasible
      - heat_recovery
      - hot_utility
      - reason
      - shells
      - threshold
      - total_annual_cost
      - uses_allowance
      - utilities
    SynthesisJob:
      allOf:
      - $ref: '#/components/schemas/JobSummary'
      - type: object
        properties:
          analysis:
            type: string
            const: synthesis
          result:
            description: Null until the job succeeds. A search that is cancelled or fails keeps its best.
            anyOf:
            - $ref: '#/components/schemas/SynthesisResult'
            - type: 'null'
        required:
        - analysis
        - result
    SynthesisOptions:
      type: object
      properties:
        objective:
          type: string
          enum:
          - energy
          - utility_cost
          - cost
          description: '`energy`: maximum energy recovery, then the fewest exchangers. `utility_cost`: minimum utility
            cost, then the fewest exchangers. `cost`: minimum total annual cost. Default: `cost` if there are `costs.laws`,
            else `utility_cost` if a utility has a price, else `energy`.'
        time_limit:
          type: number
          exclusiveMinimum: 0
          maximum: 3600.0
          description: How long to search. Default 60; with `iterations`, the most that is allowed. In s.
        seed:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          description: Of the random choices. Default 0.
        iterations:
          type: integer
          minimum: 1
          maximum: 10000000000
          description: Moves to try, on one core. With it, a seed repeats exactly.
        isothermal_mixing:
          type: boolean
          description: 'With `cost`: the branches of a split must end at one temperature. Default false.'
        allow_overshoot:
          type: boolean
          description: A branch may pass its stream's target before the branches mix. Default false.
        min_split_fraction:
          type: number
          minimum: 0
          maximum: 0.5
          description: The smallest fraction of a split's flow that a branch may take. Default 0.05.
        max_changes:
          type: integer
          minimum: 0
          maximum: 2000
          description: 'With a `network`: the most exchangers that may be new, removed, repiped or enlarged.'
        max_structural_changes:
          type: integer
          minimum: 0
          maximum: 50
          description: 'In a retrofit: the most new exchangers, repiped exchangers and new branches. Added area
            is not counted. The result then has the best step for each count from 0.'
        enlargement_cost:
          type: number
          minimum: 0
          description: 'In a retrofit: the fixed cost of adding area to one installed exchanger. Default 0. In `costs.currency`.'
        repiping_cost:
          type: number
          minimum: 0
          description: 'In a retrofit: the cost of moving one installed exchanger. Default 0. In `costs.currency`.'
        keep_exchangers:
          type: boolean
          description: Leave an unfinished `network` as it is, and design only the rest. Default false.
        regions:
          type: object
          description: 'By stream, the side of the pinch on which each step of its route is placed: 0 above the
            hottest pinch, 1 below it, and so on. It says where an unfinished stream still needs heat.'
          additionalProperties:
            type: array
            maxItems: 2000
            description: One for each step.
            items:
              type: integer
              minimum: 0
              description: A region.
          maxProperties: 400
      additionalProperties: false
    SynthesisRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: What to seek, and for how long.
          $ref: '#/components/schemas/SynthesisOptions'
      additionalProperties: false
    SynthesisResult:
      type: object
      properties:
        fluid_streams:
          type: array
          description: The streams that were given by fluid.
          items:
            $ref: '#/components/schemas/FluidStream'
        fluid_utilities:
          type: array
          description: The utilities that were given by fluid or by pressure.
          items:
            $ref: '#/components/schemas/FluidUtility'
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        feasible:
          type: boolean
          description: Whether there is no violation.
        violations:
          type: array
          description: Every rule that the network breaks.
          items:
            $ref: '#/components/schemas/Violation'
        totals:
          description: Of the whole network. A total is null if any part is; `warnings` says why.
          $ref: '#/components/schemas/Totals'
        exchangers:
          type: array
          description: In the network's order.
          items:
            $ref: '#/components/schemas/EvaluatedExchanger'
        streams:
          type: array
          description: Where each stream ends up.
          items:
            $ref: '#/components/schemas/StreamOutcome'
        utilities:
          type: array
          description: Totals by utility.
          items:
            $ref: '#/components/schemas/UtilityTotal'
        soft_targets:
          type: array
          description: Where the streams with soft targets leave.
          items:
            $ref: '#/components/schemas/SoftTarget'
        laws:
          type: array
          description: Totals by cost law.
          items:
            $ref: '#/components/schemas/LawTotal'
        pinches:
          type: array
          description: Hottest first; for a threshold problem, the end where no heat flows.
          items:
            $ref: '#/components/schemas/Pinch'
        diagnosis:
          description: Cross-pinch heat transfer, loops and utility paths.
          $ref: '#/components/schemas/Diagnosis'
        network:
          description: 'The best one found, ready to post again: with every duty or, for operating cases, areas
            and bypasses.'
          $ref: '#/components/schemas/Network'
        year:
          description: Null without operating cases.
          anyOf:
          - $ref: '#/components/schemas/Year'
          - type: 'null'
        operating_cases:
          type: array
          description: The result of each operating case. If there are any, the other figures are the year's.
          items:
            $ref: '#/components/schemas/EvaluatedCase'
        splits:
          type: integer
          description: Branches beyond the first, over every split.
        runners_up:
          type: array
          description: A few other feasible networks.
          items:
            $ref: '#/components/schemas/RunnerUp'
        added_utilities:
          type: array
          description: Default utilities that the networks use, where the plant gives none.
          items:
            $ref: '#/components/schemas/AddedUtility'
        start:
          description: The starting network; null if none was given.
          anyOf:
          - $ref: '#/components/schemas/Start'
          - type: 'null'
        changes:
          type:
          - array
          - 'null'
          description: To the starting network's exchangers and piping.
          items:
            $ref: '#/components/schemas/Change'
        duty_changes:
          type:
          - array
          - 'null'
          description: To the duties of the exchangers that stay.
          items:
            $ref: '#/components/schemas/DutyChange'
        retrofit:
          description: Null unless the starting network has installed areas.
          anyOf:
          - $ref: '#/components/schemas/RetrofitStudy'
          - type: 'null'
        search:
          description: The effort spent.
          $ref: '#/components/schemas/Search'
        targets:
          description: What `targeting` gives for this plant.
          anyOf:
          - $ref: '#/components/schemas/Targets'
          - type: 'null'
      required:
      - added_utilities
      - changes
      - currency
      - diagnosis
      - duty_changes
      - exchangers
      - feasible
      - fluid_streams
      - fluid_utilities
      - laws
      - network
      - operating_cases
      - pinches
      - retrofit
      - runners_up
      - search
      - soft_targets
      - splits
      - start
      - streams
      - targets
      - totals
      - units
      - utilities
      - violations
      - warnings
      - year
    TableReading:
      type: object
      properties:
        id:
          type: string
          description: For `answer`.
        role:
          type: string
          enum:
          - streams
          - utilities
          - exchangers
          - cost_laws
          - left_out
          description: What the table holds.
        transposed:
          type: boolean
          description: Whether each stream is a column.
        columns:
          type: array
          description: Its columns.
          items:
            $ref: '#/components/schemas/ColumnReading'
        rows:
          type: array
          description: Its rows, with those of its header.
          items:
            $ref: '#/components/schemas/RowReading'
      additionalProperties: false
    TargetingCase:
      type: object
      properties:
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        dt_min:
          type: number
          description: The request's minimum approach temperature. In degrees of `units.temperature`.
        hot_utility:
          type: number
          description: The minimum hot utility. In `units.power`.
        cold_utility:
          type: number
          description: The minimum cold utility. In `units.power`.
        heat_recovery:
          type: number
          description: The maximum heat recovery between the process streams. In `units.power`.
        no_recovery:
          description: The utilities needed if no heat is recovered.
          $ref: '#/components/schemas/NoRecovery'
        saving:
          description: The heat recovered, as a percentage of `no_recovery`.
          $ref: '#/components/schemas/Saving'
        threshold:
          type: boolean
          description: Whether the plant needs no heating, or no cooling.
        pinches:
          type: array
          description: Hottest first. For a threshold problem, the end where no heat flows.
          items:
            $ref: '#/components/schemas/Pinch'
        utility_pinches:
          type: array
          description: The further pinches that the placed utilities make.
          items:
            $ref: '#/components/schemas/Pinch'
        utilities:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/PlacedUtility'
        soft_targets:
          type: array
          description: The streams whose outlet was left to the analysis.
          items:
            $ref: '#/components/schemas/SoftTarget'
        min_exchangers:
          description: The minimum number of units, with heaters and coolers.
          $ref: '#/components/schemas/MinExchangers'
        area:
          type:
          - number
          - 'null'
          description: The area target. Null where an `htc` or a utility is missing. In `units.area`.
        shells:
          type:
          - integer
          - 'null'
          description: The minimum number of 1-2 shells, at `costs.shells.xp` or else 0.9.
        power:
          type: number
          description: Power of the heat pumps and the evaporators' compressors. In `units.power`.
        annual_power_cost:
          type:
          - number
          - 'null'
          description: Its cost; null, and left out, without a price. In `costs.currency`/y.
        annual_operating_cost:
          type:
          - number
          - 'null'
          description: Of the placed utilities and the power. In `costs.currency`/y.
        annual_capital_cost:
          type:
          - number
          - 'null'
          description: The target for the exchangers, and any heat pumps. In `costs.currency`/y.
        total_annual_cost:
          type:
          - number
          - 'null'
          description: Operating and capital. In `costs.currency`/y.
        evaporators:
          type: array
          description: The trains whose loads and vapours are in the cascade.
          items:
            $ref: '#/components/schemas/SolvedTrain'
        problem_table:
          type: array
          description: The shifted temperature intervals, hottest first.
          items:
            $ref: '#/components/schemas/Interval'
        curves:
          description: Corners from cold to hot. The balanced ones need the utilities.
          $ref: '#/components/schemas/Curves'
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The operating case.
        hours_per_year:
          type: number
          description: Its annual costs are for these hours. In h/y.
      required:
      - annual_capital_cost
      - annual_operating_cost
      - annual_power_cost
      - area
      - cold_utility
      - curves
      - dt_min
      - evaporators
      - heat_recovery
      - hot_utility
      - hours_per_year
      - min_exchangers
      - name
      - no_recovery
      - pinches
      - power
      - problem_table
      - saving
      - shells
      - soft_targets
      - threshold
      - total_annual_cost
      - utilities
      - utility_pinches
      - warnings
    TargetingJob:
      allOf:
      - $ref: '#/components/schemas/JobSummary'
      - type: object
        properties:
          analysis:
            type: string
            const: targeting
          result:
            description: Null until the job succeeds. A search that is cancelled or fails keeps its best.
            anyOf:
            - $ref: '#/components/schemas/TargetingResult'
            - type: 'null'
        required:
        - analysis
        - result
    TargetingOptions:
      type: object
      properties: {}
      additionalProperties: false
    TargetingRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: Targeting has no options.
          $ref: '#/components/schemas/TargetingOptions'
      additionalProperties: false
    TargetingResult:
      type: object
      properties:
        fluid_streams:
          type: array
          description: The streams that were given by fluid.
          items:
            $ref: '#/components/schemas/FluidStream'
        fluid_utilities:
          type: array
          description: The utilities that were given by fluid or by pressure.
          items:
            $ref: '#/components/schemas/FluidUtility'
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        dt_min:
          type: number
          description: The request's minimum approach temperature. In degrees of `units.temperature`.
        hot_utility:
          type: number
          description: The minimum hot utility. In `units.power`.
        cold_utility:
          type: number
          description: The minimum cold utility. In `units.power`.
        heat_recovery:
          type: number
          description: The maximum heat recovery between the process streams. In `units.power`.
        no_recovery:
          description: The utilities needed if no heat is recovered.
          $ref: '#/components/schemas/NoRecovery'
        saving:
          description: The heat recovered, as a percentage of `no_recovery`.
          $ref: '#/components/schemas/Saving'
        threshold:
          type: boolean
          description: Whether the plant needs no heating, or no cooling.
        pinches:
          type: array
          description: Hottest first. For a threshold problem, the end where no heat flows.
          items:
            $ref: '#/components/schemas/Pinch'
        utility_pinches:
          type: array
          description: The further pinches that the placed utilities make.
          items:
            $ref: '#/components/schemas/Pinch'
        utilities:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/PlacedUtility'
        soft_targets:
          type: array
          description: The streams whose outlet was left to the analysis.
          items:
            $ref: '#/components/schemas/SoftTarget'
        min_exchangers:
          description: The minimum number of units, with heaters and coolers.
          $ref: '#/components/schemas/MinExchangers'
        area:
          type:
          - number
          - 'null'
          description: The area target. Null where an `htc` or a utility is missing. In `units.area`.
        shells:
          type:
          - integer
          - 'null'
          description: The minimum number of 1-2 shells, at `costs.shells.xp` or else 0.9.
        power:
          type: number
          description: Power of the heat pumps and the evaporators' compressors. In `units.power`.
        annual_power_cost:
          type:
          - number
          - 'null'
          description: Its cost; null, and left out, without a price. In `costs.currency`/y.
        annual_operating_cost:
          type:
          - number
          - 'null'
          description: Of the placed utilities and the power. In `costs.currency`/y.
        annual_capital_cost:
          type:
          - number
          - 'null'
          description: The target for the exchangers, and any heat pumps. In `costs.currency`/y.
        total_annual_cost:
          type:
          - number
          - 'null'
          description: Operating and capital. In `costs.currency`/y.
        evaporators:
          type: array
          description: The trains whose loads and vapours are in the cascade.
          items:
            $ref: '#/components/schemas/SolvedTrain'
        problem_table:
          type: array
          description: The shifted temperature intervals, hottest first.
          items:
            $ref: '#/components/schemas/Interval'
        curves:
          description: Corners from cold to hot. The balanced ones need the utilities.
          $ref: '#/components/schemas/Curves'
        year:
          description: Null without operating cases.
          anyOf:
          - $ref: '#/components/schemas/Year'
          - type: 'null'
        operating_cases:
          type: array
          description: The result of each operating case. If there are any, the other figures are the year's.
          items:
            $ref: '#/components/schemas/TargetingCase'
      required:
      - annual_capital_cost
      - annual_operating_cost
      - annual_power_cost
      - area
      - cold_utility
      - currency
      - curves
      - dt_min
      - evaporators
      - fluid_streams
      - fluid_utilities
      - heat_recovery
      - hot_utility
      - min_exchangers
      - no_recovery
      - operating_cases
      - pinches
      - power
      - problem_table
      - saving
      - shells
      - soft_targets
      - threshold
      - total_annual_cost
      - units
      - utilities
      - utility_pinches
      - warnings
      - year
    Targets:
      type: object
      properties:
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        dt_min:
          type: number
          description: The request's minimum approach temperature. In degrees of `units.temperature`.
        hot_utility:
          type: number
          description: The minimum hot utility. In `units.power`.
        cold_utility:
          type: number
          description: The minimum cold utility. In `units.power`.
        heat_recovery:
          type: number
          description: The maximum heat recovery between the process streams. In `units.power`.
        no_recovery:
          description: The utilities needed if no heat is recovered.
          $ref: '#/components/schemas/NoRecovery'
        saving:
          description: The heat recovered, as a percentage of `no_recovery`.
          $ref: '#/components/schemas/Saving'
        threshold:
          type: boolean
          description: Whether the plant needs no heating, or no cooling.
        pinches:
          type: array
          description: Hottest first. For a threshold problem, the end where no heat flows.
          items:
            $ref: '#/components/schemas/Pinch'
        utility_pinches:
          type: array
          description: The further pinches that the placed utilities make.
          items:
            $ref: '#/components/schemas/Pinch'
        utilities:
          type: array
          description: In the order given.
          items:
            $ref: '#/components/schemas/PlacedUtility'
        soft_targets:
          type: array
          description: The streams whose outlet was left to the analysis.
          items:
            $ref: '#/components/schemas/SoftTarget'
        min_exchangers:
          description: The minimum number of units, with heaters and coolers.
          $ref: '#/components/schemas/MinExchangers'
        area:
          type:
          - number
          - 'null'
          description: The area target. Null where an `htc` or a utility is missing. In `units.area`.
        shells:
          type:
          - integer
          - 'null'
          description: The minimum number of 1-2 shells, at `costs.shells.xp` or else 0.9.
        power:
          type: number
          description: Power of the heat pumps and the evaporators' compressors. In `units.power`.
        annual_power_cost:
          type:
          - number
          - 'null'
          description: Its cost; null, and left out, without a price. In `costs.currency`/y.
        annual_operating_cost:
          type:
          - number
          - 'null'
          description: Of the placed utilities and the power. In `costs.currency`/y.
        annual_capital_cost:
          type:
          - number
          - 'null'
          description: The target for the exchangers, and any heat pumps. In `costs.currency`/y.
        total_annual_cost:
          type:
          - number
          - 'null'
          description: Operating and capital. In `costs.currency`/y.
        evaporators:
          type: array
          description: The trains whose loads and vapours are in the cascade.
          items:
            $ref: '#/components/schemas/SolvedTrain'
        problem_table:
          type: array
          description: The shifted temperature intervals, hottest first.
          items:
            $ref: '#/components/schemas/Interval'
        curves:
          description: Corners from cold to hot. The balanced ones need the utilities.
          $ref: '#/components/schemas/Curves'
      required:
      - annual_capital_cost
      - annual_operating_cost
      - annual_power_cost
      - area
      - cold_utility
      - curves
      - dt_min
      - evaporators
      - heat_recovery
      - hot_utility
      - min_exchangers
      - no_recovery
      - pinches
      - power
      - problem_table
      - saving
      - shells
      - soft_targets
      - threshold
      - total_annual_cost
      - utilities
      - utility_pinches
      - warnings
    Terminal:
      type: object
      properties:
        exchanger:
          type: string
          minLength: 1
          maxLength: 200
          description: The exchanger whose duty is sought.
        terminal:
          type: string
          enum:
          - t_hot_in
          - t_hot_out
          - t_cold_in
          - t_cold_out
          description: One of its four temperatures.
        temperature:
          type: number
          description: What that must become. In `units.temperature`.
      required:
      - exchanger
      - temperature
      - terminal
      additionalProperties: false
    Thermocompressor:
      type: object
      properties:
        entrainment_ratio:
          type: number
          minimum: 0.01
          maximum: 100
          description: The mass of vapour drawn in by a unit mass of motive steam.
        motive_temperature:
          type: number
          description: Saturation temperature of the motive steam. In `units.temperature`.
        motive_pressure:
          type: number
          writeOnly: true
          description: Of the motive steam, in place of `motive_temperature`. In `units.pressure`.
        suction_effect:
          type: integer
          minimum: 1
          maximum: 20
          description: The effect whose vapour it draws. Default 1.
      required:
      - entrainment_ratio
      additionalProperties: false
    TotalSiteCase:
      type: object
      properties:
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        hot_utility:
          type: number
          description: The heating that the site buys. In `units.power`.
        cold_utility:
          type: number
          description: The cooling that it buys. In `units.power`.
        heat_recovery:
          type: number
          description: The heat that the zones raise into the mains, all of which is used. In `units.power`.
        annual_operating_cost:
          type:
          - number
          - 'null'
          description: Of what has a price; null if nothing has. In `costs.currency`/y.
        open_pockets:
          type: boolean
          description: The request's option.
        separate_zones:
          description: The sum of the zones, if none raised a main.
          $ref: '#/components/schemas/Heats'
        one_process:
          description: If any two streams of the site could share an exchanger.
          $ref: '#/components/schemas/Heats'
        zones:
          type: array
          description: Each zone's own targets, in the order of the streams.
          items:
            $ref: '#/components/schemas/Zone'
        utilities:
          type: array
          description: In the order given, then any default ones.
          items:
            $ref: '#/components/schemas/SiteUtility'
        soft_targets:
          type: array
          description: The streams whose outlet was left to the analysis.
          items:
            $ref: '#/components/schemas/SoftTarget'
        curves:
          description: Corners from cold to hot.
          $ref: '#/components/schemas/SiteCurves'
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The operating case.
        hours_per_year:
          type: number
          description: Its annual costs are for these hours. In h/y.
      required:
      - annual_operating_cost
      - cold_utility
      - curves
      - heat_recovery
      - hot_utility
      - hours_per_year
      - name
      - one_process
      - open_pockets
      - separate_zones
      - soft_targets
      - utilities
      - warnings
      - zones
    TotalSiteJob:
      allOf:
      - $ref: '#/components/schemas/JobSummary'
      - type: object
        properties:
          analysis:
            type: string
            const: total-site
          result:
            description: Null until the job succeeds. A search that is cancelled or fails keeps its best.
            anyOf:
            - $ref: '#/components/schemas/TotalSiteResult'
            - type: 'null'
        required:
        - analysis
        - result
    TotalSiteOptions:
      type: object
      properties:
        open_pockets:
          type: boolean
          description: Lets a zone take more than its own minimum hot utility, so that its hotter surplus can raise
            a main. Default false.
      additionalProperties: false
    TotalSiteRequest:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: What to call the plant in reports.
        description:
          type: string
          maxLength: 10000
          description: 'Free text: sources, remarks.'
        units:
          description: The units of this document and of its results.
          $ref: '#/components/schemas/Units'
        dt_min:
          type: number
          minimum: 0
          description: The minimum approach temperature (ΔTmin) of any exchanger. In degrees of `units.temperature`.
        streams:
          type: array
          maxItems: 50000
          description: Process streams to heat and to cool.
          items:
            $ref: '#/components/schemas/Stream'
        utilities:
          type: array
          maxItems: 50
          description: Heating and cooling that can be bought.
          items:
            $ref: '#/components/schemas/Utility'
        costs:
          description: Running hours, annualisation and exchanger cost laws.
          $ref: '#/components/schemas/Costs'
        electricity:
          description: The price of the power that compressors take.
          $ref: '#/components/schemas/Electricity'
        constraints:
          description: Design rules, for `lp`, `evaluation` and `synthesis`.
          $ref: '#/components/schemas/Constraints'
        network:
          description: A network to evaluate, or to start a synthesis from.
          $ref: '#/components/schemas/Network'
        evaporators:
          type: array
          maxItems: 50
          description: Evaporator trains.
          items:
            $ref: '#/components/schemas/Evaporator'
        operating_cases:
          type: array
          maxItems: 60
          description: The ways in which the plant runs through the year, as changes to it.
          items:
            $ref: '#/components/schemas/OperatingCase'
        operating_case:
          type: string
          minLength: 1
          maxLength: 200
          description: Runs this one of the `operating_cases` alone, as if it lasted all year.
        htc_flow_exponent:
          type: number
          minimum: 0
          maximum: 1
          description: In the operating cases, film coefficients follow their stream's flow to this power. Default
            0.
        heat_pumps:
          type: array
          maxItems: 8
          description: Heat pumps, given or to be placed.
          items:
            $ref: '#/components/schemas/HeatPump'
        steam_system:
          description: The boilers and turbines behind the mains, for `cogeneration`.
          $ref: '#/components/schemas/SteamSystem'
        baseline:
          description: What `economics` compares against.
          $ref: '#/components/schemas/Alternative'
        alternatives:
          type: array
          maxItems: 200
          description: What `economics` compares.
          items:
            $ref: '#/components/schemas/Alternative'
        quotes:
          type: array
          maxItems: 1000
          description: Vendors' prices, for `economics` to fit a cost law to.
          items:
            $ref: '#/components/schemas/Quote'
        uncertainties:
          type: array
          maxItems: 100
          description: How far the data may stray, for `flexibility`.
          items:
            $ref: '#/components/schemas/Uncertainty'
        options:
          description: Whether pockets may raise steam.
          $ref: '#/components/schemas/TotalSiteOptions'
      additionalProperties: false
    TotalSiteResult:
      type: object
      properties:
        fluid_streams:
          type: array
          description: The streams that were given by fluid.
          items:
            $ref: '#/components/schemas/FluidStream'
        fluid_utilities:
          type: array
          description: The utilities that were given by fluid or by pressure.
          items:
            $ref: '#/components/schemas/FluidUtility'
        units:
          description: 'The units of this result: the request''s.'
          $ref: '#/components/schemas/Units'
        currency:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The request's `costs.currency`.
        warnings:
          type: array
          description: What was assumed, and what deserves a second look.
          items:
            type: string
            description: A warning.
        hot_utility:
          type: number
          description: The heating that the site buys. In `units.power`.
        cold_utility:
          type: number
          description: The cooling that it buys. In `units.power`.
        heat_recovery:
          type: number
          description: The heat that the zones raise into the mains, all of which is used. In `units.power`.
        annual_operating_cost:
          type:
          - number
          - 'null'
          description: Of what has a price; null if nothing has. In `costs.currency`/y.
        open_pockets:
          type: boolean
          description: The request's option.
        separate_zones:
          description: The sum of the zones, if none raised a main.
          $ref: '#/components/schemas/Heats'
        one_process:
          description: If any two streams of the site could share an exchanger.
          $ref: '#/components/schemas/Heats'
        zones:
          type: array
          description: Each zone's own targets, in the order of the streams.
          items:
            $ref: '#/components/schemas/Zone'
        utilities:
          type: array
          description: In the order given, then any default ones.
          items:
            $ref: '#/components/schemas/SiteUtility'
        soft_targets:
          type: array
          description: The streams whose outlet was left to the analysis.
          items:
            $ref: '#/components/schemas/SoftTarget'
        curves:
          description: Corners from cold to hot.
          $ref: '#/components/schemas/SiteCurves'
        year:
          description: Null without operating cases.
          anyOf:
          - $ref: '#/components/schemas/Year'
          - type: 'null'
        operating_cases:
          type: array
          description: The result of each operating case. If there are any, the other figures are the year's.
          items:
            $ref: '#/components/schemas/TotalSiteCase'
      required:
      - annual_operating_cost
      - cold_utility
      - currency
      - curves
      - fluid_streams
      - fluid_utilities
      - heat_recovery
      - hot_utility
      - one_process
      - open_pockets
      - operating_cases
      - separate_zones
      - soft_targets
      - units
      - utilities
      - warnings
      - year
      - zones
    Totals:
      type: object
      properties:
        hot_utility:
          type: number
          description: Duty of the heaters. In `units.power`.
        cold_utility:
          type: number
          description: Duty of the coolers. In `units.power`.
        heat_recovery:
          type: number
          description: Duty between process streams. In `units.power`.
        exchangers:
          type: integer
          description: Heaters and coolers included.
        shells:
          type:
          - integer
          - 'null'
          description: Of all exchangers.
        area:
          type:
          - number
          - 'null'
          description: Of all exchangers. In `units.area`.
        capital_cost:
          type:
          - number
          - 'null'
          description: Installed cost. In `costs.currency`.
        annual_capital_cost:
          type:
          - number
          - 'null'
          description: Installed cost, annualised. In `costs.currency`/y.
        annual_operating_cost:
          type:
          - number
          - 'null'
          description: Cost of the utilities and the power. In `costs.currency`/y.
        total_annual_cost:
          type:
          - number
          - 'null'
          description: Annual capital and operating cost. In `costs.currency`/y.
        heat_pump_cost:
          type: number
          description: The part of the installed cost that is for heat pumps. In `costs.currency`.
        power:
          type: number
          description: Power of the heat pumps and the evaporators' compressors. In `units.power`.
        annual_power_cost:
          type:
          - number
          - 'null'
          description: Its cost; null, and left out, without a price. In `costs.currency`/y.
      required:
      - annual_capital_cost
      - annual_operating_cost
      - annual_power_cost
      - area
      - capital_cost
      - cold_utility
      - exchangers
      - heat_pump_cost
      - heat_recovery
      - hot_utility
      - power
      - shells
      - total_annual_cost
    Turbine:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: Unique among boilers and turbines.
        inlet:
          type: string
          minLength: 1
          maxLength: 200
          description: The main that drives it.
        outlets:
          type: array
          minItems: 1
          maxItems: 50
          description: Where its steam may leave.
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: A main, or `condenser`.
        efficiency:
          type: number
          exclusiveMinimum: 0
          maximum: 1
          description: Isentropic, of each section.
        generator_efficiency:
          type: number
          exclusiveMinimum: 0
          maximum: 1
          description: Electric power over shaft work. Default 1.
        min_power:
          type: number
          minimum: 0
          description: The electric power that it always makes. In `units.power`.
        max_power:
          type: number
          minimum: 0
          description: The most that it can make. In `units.power`.
      required:
      - efficiency
      - inlet
      - name
      - outlets
      additionalProperties: false
    TurbineLoad:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The turbine.
        inlet:
          type: string
          minLength: 1
          maxLength: 200
          description: The main that drives it.
        mass_flow:
          type: number
          description: Steam at its inlet. In `units.mass_flow`.
        power:
          type: number
          description: Electricity generated. In `units.power`.
        outlets:
          type: array
          description: From the highest pressure down.
          items:
            $ref: '#/components/schemas/TurbineOutlet'
        sizing_case:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The operating case in which it generates most. Null without cases.
        peak_power:
          type:
          - number
          - 'null'
          description: What it generates in that case. In `units.power`.
        peak_mass_flow:
          type:
          - number
          - 'null'
          description: The most steam that it takes in any case. In `units.mass_flow`.
      required:
      - inlet
      - mass_flow
      - name
      - outlets
      - peak_mass_flow
      - peak_power
      - power
      - sizing_case
    TurbineOutlet:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: A main, or `condenser`.
        mass_flow:
          type: number
          description: Steam that leaves here. In `units.mass_flow`.
        temperature:
          type: number
          description: Of that steam. In `units.temperature`.
        specific_enthalpy:
          type: number
          description: Of that steam. In kJ/kg.
        quality:
          type:
          - number
          - 'null'
          description: Its fraction of vapour. Null if it is superheated.
        power:
          type: number
          description: Electricity that this steam makes on its whole way from the inlet. In `units.power`.
      required:
      - mass_flow
      - name
      - power
      - quality
      - specific_enthalpy
      - temperature
    Uncertainty:
      type: object
      properties:
        stream:
          type: string
          minLength: 1
          maxLength: 200
          description: A stream or utility.
        field:
          type: string
          enum:
          - t_supply
          - heat_capacity_flow
          - mass_flow
          - duty
          - htc
          - fouling
          description: What is uncertain. A `heat_capacity_flow`, `mass_flow` or `duty` scales the whole stream's
            flow.
        below:
          type: number
          minimum: 0
          description: How far it is expected to fall, in the unit of its `field`. Default 0.
          x-unit-by:
            key: field
            units:
              t_supply: In degrees of `units.temperature`.
              heat_capacity_flow: In `units.heat_capacity_flow`.
              mass_flow: In `units.mass_flow`.
              duty: In `units.power`.
              htc: In `units.htc`.
              fouling: In the inverse of `units.htc`.
        above:
          type: number
          minimum: 0
          description: How far it is expected to rise, in the unit of its `field`. Default 0.
          x-unit-by:
            key: field
            units:
              t_supply: In degrees of `units.temperature`.
              heat_capacity_flow: In `units.heat_capacity_flow`.
              mass_flow: In `units.mass_flow`.
              duty: In `units.power`.
              htc: In `units.htc`.
              fouling: In the inverse of `units.htc`.
      required:
      - field
      - stream
      additionalProperties: false
    Units:
      type: object
      properties:
        temperature:
          type: string
          enum:
          - degC
          - K
          - degF
          description: Temperatures and their differences. Default degC.
          x-scales:
            degC:
              worth: 1.0
              zero: 0.0
            K:
              worth: 1.0
              zero: 273.15
            degF:
              worth: 0.5555555555555556
              zero: 32.0
        power:
          type: string
          enum:
          - kW
          - W
          - MW
          - GW
          - kJ/h
          - MJ/h
          - GJ/h
          - kcal/h
          - Mcal/h
          - Gcal/h
          - Btu/h
          - kBtu/h
          - MMBtu/h
          description: Duties. Default kW.
          x-scales:
            kW:
              worth: 1.0
              zero: 0.0
            W:
              worth: 0.001
              zero: 0.0
            MW:
              worth: 1000.0
              zero: 0.0
            GW:
              worth: 1000000.0
              zero: 0.0
            kJ/h:
              worth: 0.0002777777777777778
              zero: 0.0
            MJ/h:
              worth: 0.2777777777777778
              zero: 0.0
            GJ/h:
              worth: 277.77777777777777
              zero: 0.0
            kcal/h:
              worth: 0.001163
              zero: 0.0
            Mcal/h:
              worth: 1.163
              zero: 0.0
            Gcal/h:
              worth: 1163.0
              zero: 0.0
            Btu/h:
              worth: 0.0002930710701722222
              zero: 0.0
            kBtu/h:
              worth: 0.2930710701722222
              zero: 0.0
            MMBtu/h:
              worth: 293.0710701722222
              zero: 0.0
        heat_capacity_flow:
          type: string
          enum:
          - kW/K
          - kW/degC
          - kW/degF
          - W/K
          - W/degC
          - W/degF
          - MW/K
          - MW/degC
          - MW/degF
          - GW/K
          - GW/degC
          - GW/degF
          - kJ/h/K
          - kJ/h/degC
          - kJ/h/degF
          - MJ/h/K
          - MJ/h/degC
          - MJ/h/degF
          - GJ/h/K
          - GJ/h/degC
          - GJ/h/degF
          - kcal/h/K
          - kcal/h/degC
          - kcal/h/degF
          - Mcal/h/K
          - Mcal/h/degC
          - Mcal/h/degF
          - Gcal/h/K
          - Gcal/h/degC
          - Gcal/h/degF
          - Btu/h/K
          - Btu/h/degC
          - Btu/h/degF
          - kBtu/h/K
          - kBtu/h/degC
          - kBtu/h/degF
          - MMBtu/h/K
          - MMBtu/h/degC
          - MMBtu/h/degF
          description: 'Default: the power unit per degree.'
          x-scales:
            kW/K:
              worth: 1.0
              zero: 0.0
            kW/degC:
              worth: 1.0
              zero: 0.0
            kW/degF:
              worth: 1.7999999999999998
              zero: 0.0
            W/K:
              worth: 0.001
              zero: 0.0
            W/degC:
              worth: 0.001
              zero: 0.0
            W/degF:
              worth: 0.0018
              zero: 0.0
            MW/K:
              worth: 1000.0
              zero: 0.0
            MW/degC:
              worth: 1000.0
              zero: 0.0
            MW/degF:
              worth: 1800.0
              zero: 0.0
            GW/K:
              worth: 1000000.0
              zero: 0.0
            GW/degC:
              worth: 1000000.0
              zero: 0.0
            GW/degF:
              worth: 1800000.0
              zero: 0.0
            kJ/h/K:
              worth: 0.0002777777777777778
              zero: 0.0
            kJ/h/degC:
              worth: 0.0002777777777777778
              zero: 0.0
            kJ/h/degF:
              worth: 0.0005
              zero: 0.0
            MJ/h/K:
              worth: 0.2777777777777778
              zero: 0.0
            MJ/h/degC:
              worth: 0.2777777777777778
              zero: 0.0
            MJ/h/degF:
              worth: 0.5
              zero: 0.0
            GJ/h/K:
              worth: 277.77777777777777
              zero: 0.0
            GJ/h/degC:
              worth: 277.77777777777777
              zero: 0.0
            GJ/h/degF:
              worth: 499.99999999999994
              zero: 0.0
            kcal/h/K:
              worth: 0.001163
              zero: 0.0
            kcal/h/degC:
              worth: 0.001163
              zero: 0.0
            kcal/h/degF:
              worth: 0.0020934
              zero: 0.0
            Mcal/h/K:
              worth: 1.163
              zero: 0.0
            Mcal/h/degC:
              worth: 1.163
              zero: 0.0
            Mcal/h/degF:
              worth: 2.0934
              zero: 0.0
            Gcal/h/K:
              worth: 1163.0
              zero: 0.0
            Gcal/h/degC:
              worth: 1163.0
              zero: 0.0
            Gcal/h/degF:
              worth: 2093.4
              zero: 0.0
            Btu/h/K:
              worth: 0.0002930710701722222
              zero: 0.0
            Btu/h/degC:
              worth: 0.0002930710701722222
              zero: 0.0
            Btu/h/degF:
              worth: 0.0005275279263099999
              zero: 0.0
            kBtu/h/K:
              worth: 0.2930710701722222
              zero: 0.0
            kBtu/h/degC:
              worth: 0.2930710701722222
              zero: 0.0
            kBtu/h/degF:
              worth: 0.52752792631
              zero: 0.0
            MMBtu/h/K:
              worth: 293.0710701722222
              zero: 0.0
            MMBtu/h/degC:
              worth: 293.0710701722222
              zero: 0.0
            MMBtu/h/degF:
              worth: 527.52792631
              zero: 0.0
        mass_flow:
          type: string
          enum:
          - kg/s
          - kg/h
          - t/h
          - t/d
          - lb/s
          - lb/h
          description: Default kg/s.
          x-scales:
            kg/s:
              worth: 1.0
              zero: 0.0
            kg/h:
              worth: 0.0002777777777777778
              zero: 0.0
            t/h:
              worth: 0.2777777777777778
              zero: 0.0
            t/d:
              worth: 0.011574074074074075
              zero: 0.0
            lb/s:
              worth: 0.45359237
              zero: 0.0
            lb/h:
              worth: 0.00012599788055555556
              zero: 0.0
        specific_heat:
          type: string
          enum:
          - kJ/kg/K
          - kJ/kg/degC
          - kJ/kg/degF
          - J/kg/K
          - J/kg/degC
          - J/kg/degF
          - kcal/kg/K
          - kcal/kg/degC
          - kcal/kg/degF
          - Btu/lb/K
          - Btu/lb/degC
          - Btu/lb/degF
          description: Default kJ/kg/K.
          x-scales:
            kJ/kg/K:
              worth: 1.0
              zero: 0.0
            kJ/kg/degC:
              worth: 1.0
              zero: 0.0
            kJ/kg/degF:
              worth: 1.7999999999999998
              zero: 0.0
            J/kg/K:
              worth: 0.001
              zero: 0.0
            J/kg/degC:
              worth: 0.001
              zero: 0.0
            J/kg/degF:
              worth: 0.0018
              zero: 0.0
            kcal/kg/K:
              worth: 4.1868
              zero: 0.0
            kcal/kg/degC:
              worth: 4.1868
              zero: 0.0
            kcal/kg/degF:
              worth: 7.536239999999999
              zero: 0.0
            Btu/lb/K:
              worth: 2.326
              zero: 0.0
            Btu/lb/degC:
              worth: 2.326
              zero: 0.0
            Btu/lb/degF:
              worth: 4.1868
              zero: 0.0
        htc:
          type: string
          enum:
          - kW/m2/K
          - kW/m2/degC
          - kW/m2/degF
          - W/m2/K
          - W/m2/degC
          - W/m2/degF
          - MW/m2/K
          - MW/m2/degC
          - MW/m2/degF
          - kJ/h/m2/K
          - kJ/h/m2/degC
          - kJ/h/m2/degF
          - kcal/h/m2/K
          - kcal/h/m2/degC
          - kcal/h/m2/degF
          - Btu/h/ft2/K
          - Btu/h/ft2/degC
          - Btu/h/ft2/degF
          description: Film and overall coefficients; fouling is its inverse. Default kW/m2/K.
          x-scales:
            kW/m2/K:
              worth: 1.0
              zero: 0.0
            kW/m2/degC:
              worth: 1.0
              zero: 0.0
            kW/m2/degF:
              worth: 1.7999999999999998
              zero: 0.0
            W/m2/K:
              worth: 0.001
              zero: 0.0
            W/m2/degC:
              worth: 0.001
              zero: 0.0
            W/m2/degF:
              worth: 0.0018
              zero: 0.0
            MW/m2/K:
              worth: 1000.0
              zero: 0.0
            MW/m2/degC:
              worth: 1000.0
              zero: 0.0
            MW/m2/degF:
              worth: 1800.0
              zero: 0.0
            kJ/h/m2/K:
              worth: 0.0002777777777777778
              zero: 0.0
            kJ/h/m2/degC:
              worth: 0.0002777777777777778
              zero: 0.0
            kJ/h/m2/degF:
              worth: 0.0005
              zero: 0.0
            kcal/h/m2/K:
              worth: 0.001163
              zero: 0.0
            kcal/h/m2/degC:
              worth: 0.001163
              zero: 0.0
            kcal/h/m2/degF:
              worth: 0.0020934
              zero: 0.0
            Btu/h/ft2/K:
              worth: 0.0031545907450630482
              zero: 0.0
            Btu/h/ft2/degC:
              worth: 0.0031545907450630482
              zero: 0.0
            Btu/h/ft2/degF:
              worth: 0.005678263341113487
              zero: 0.0
        area:
          type: string
          enum:
          - m2
          - ft2
          description: Default m2.
          x-scales:
            m2:
              worth: 1.0
              zero: 0.0
            ft2:
              worth: 0.09290304
              zero: 0.0
        energy:
          type: string
          enum:
          - MWh
          - kWh
          - GJ
          - Gcal
          - MMBtu
          description: Energy in prices, savings and emission factors. Default MWh.
          x-scales:
            MWh:
              worth: 1000.0
              zero: 0.0
            kWh:
              worth: 1.0
              zero: 0.0
            GJ:
              worth: 277.77777777777777
              zero: 0.0
            Gcal:
              worth: 1163.0
              zero: 0.0
            MMBtu:
              worth: 293.0710701722222
              zero: 0.0
        pressure:
          type: string
          enum:
          - bar
          - barg
          - kPa
          - MPa
          - psia
          - psig
          description: barg and psig are gauge pressures. Default bar, absolute.
          x-scales:
            bar:
              worth: 100.0
              zero: 0.0
            barg:
              worth: 100.0
              zero: -1.01325
            kPa:
              worth: 1.0
              zero: 0.0
            MPa:
              worth: 1000.0
              zero: 0.0
            psia:
              worth: 6.894757293168
              zero: 0.0
            psig:
              worth: 6.894757293168
              zero: -14.695948775514218
      additionalProperties: false
    UnservedShare:
      type: object
      properties:
        sugar_share:
          type: number
          description: The share asked for.
        reason:
          type: string
          description: Why the mill cannot run at it.
      required:
      - reason
      - sugar_share
    Utility:
      type: object
      properties:
        t_target_min:
          type: number
          description: The lowest outlet of a soft target, if that is not `t_target`. In `units.temperature`.
        t_target_max:
          type: number
          description: The highest outlet of a soft target, if that is not `t_target`. In `units.temperature`.
        fluid:
          type: string
          minLength: 1
          maxLength: 200
          description: 'Gives the heat curve: water, a pure fluid such as CO2 or R134a, humid air, flue gas, ethylene
            glycol, propylene glycol, or a thermal oil.'
          examples:
          - water
          - air
          - humid air
          - flue gas
          - ethylene glycol
          - propylene glycol
          - thermal oil
          - Therminol 66
          - Therminol 72
          - Therminol VP-1
          - Dowtherm J
          - Dowtherm Q
          - Syltherm 800
          - ammonia
          - CO2
          - R134a
        pressure:
          type: number
          description: Of the `fluid`; one atmosphere unless given. On a utility with no `fluid`, of steam. In `units.pressure`.
        humidity:
          type: number
          minimum: 0
          maximum: 10.0
          description: 'Of humid air: the water for each kg of dry air. In kg/kg.'
        composition:
          type: object
          description: 'Of flue gas: mole fractions by formula, such as `CO2`, that add up to 1.'
          format: fractions
          examples:
          - N2: 0.73
            H2O: 0.16
            CO2: 0.08
            O2: 0.03
          additionalProperties:
            type: number
            minimum: 0
            description: A mole fraction.
          maxProperties: 15
        concentration:
          type: number
          minimum: 0
          maximum: 60.0
          description: 'Of a glycol in water: its part of the mass. In %.'
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: Unique among streams and utilities.
        kind:
          type: string
          enum:
          - hot
          - cold
          - both
          description: A hot utility gives heat. `both` is a main or loop that can be raised as well as used.
        t_supply:
          type: number
          description: Inlet temperature. With a `pressure`, it is saturated unless given. In `units.temperature`.
        t_target:
          type: number
          description: Outlet temperature. With a `pressure`, it is saturated unless given. In `units.temperature`.
        htc:
          type: number
          exclusiveMinimum: 0
          description: Film coefficient. In `units.htc`.
        fouling:
          type: number
          minimum: 0
          description: Fouling resistance on this side. In the inverse of `units.htc`.
        dt_min:
          type: number
          minimum: 0
          description: The whole approach of its exchangers. In degrees of `units.temperature`.
        dt_contribution:
          type: number
          minimum: 0
          description: Its contribution to the approach, in place of `dt_min`. In degrees of `units.temperature`.
        tags:
          type: array
          maxItems: 1000
          description: Labels by which rules and cost laws can select it.
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: A tag.
        only_for:
          type: array
          minItems: 1
          maxItems: 1000
          description: The only streams that it may serve.
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: A name or tag.
        price:
          type: number
          description: Price; negative for steam that is raised and sold. Per `units.energy`.
        annual_price:
          type: number
          description: Price for a year. Per `units.power`.
        price_per_tonne:
          type: number
          description: Price by mass. In `costs.currency`/t.
        specific_enthalpy:
          type: number
          exclusiveMinimum: 0
          description: Heat carried by unit mass, where there is no `fluid` or `pressure` to give it. In kJ/kg.
        emission_factor:
          type: number
          description: Kilograms of CO2 emitted. Per `units.energy`.
      required:
      - kind
      - name
      additionalProperties: false
    UtilityChange:
      type: object
      properties:
        t_target_min:
          type: number
          description: The lowest outlet of a soft target, if that is not `t_target`. In `units.temperature`.
        t_target_max:
          type: number
          description: The highest outlet of a soft target, if that is not `t_target`. In `units.temperature`.
        fluid:
          type: string
          minLength: 1
          maxLength: 200
          description: 'Gives the heat curve: water, a pure fluid such as CO2 or R134a, humid air, flue gas, ethylene
            glycol, propylene glycol, or a thermal oil.'
          examples:
          - water
          - air
          - humid air
          - flue gas
          - ethylene glycol
          - propylene glycol
          - thermal oil
          - Therminol 66
          - Therminol 72
          - Therminol VP-1
          - Dowtherm J
          - Dowtherm Q
          - Syltherm 800
          - ammonia
          - CO2
          - R134a
        pressure:
          type: number
          description: Of the `fluid`; one atmosphere unless given. On a utility with no `fluid`, of steam. In `units.pressure`.
        humidity:
          type: number
          minimum: 0
          maximum: 10.0
          description: 'Of humid air: the water for each kg of dry air. In kg/kg.'
        composition:
          type: object
          description: 'Of flue gas: mole fractions by formula, such as `CO2`, that add up to 1.'
          format: fractions
          examples:
          - N2: 0.73
            H2O: 0.16
            CO2: 0.08
            O2: 0.03
          additionalProperties:
            type: number
            minimum: 0
            description: A mole fraction.
          maxProperties: 15
        concentration:
          type: number
          minimum: 0
          maximum: 60.0
          description: 'Of a glycol in water: its part of the mass. In %.'
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The utility that changes.
        kind:
          type: string
          enum:
          - hot
          - cold
          - both
          description: A hot utility gives heat. `both` is a main or loop that can be raised as well as used.
        t_supply:
          type: number
          description: Inlet temperature. With a `pressure`, it is saturated unless given. In `units.temperature`.
        t_target:
          type: number
          description: Outlet temperature. With a `pressure`, it is saturated unless given. In `units.temperature`.
        htc:
          type: number
          exclusiveMinimum: 0
          description: Film coefficient. In `units.htc`.
        fouling:
          type: number
          minimum: 0
          description: Fouling resistance on this side. In the inverse of `units.htc`.
        dt_min:
          type: number
          minimum: 0
          description: The whole approach of its exchangers. In degrees of `units.temperature`.
        dt_contribution:
          type: number
          minimum: 0
          description: Its contribution to the approach, in place of `dt_min`. In degrees of `units.temperature`.
        price:
          type: number
          description: Price; negative for steam that is raised and sold. Per `units.energy`.
        annual_price:
          type: number
          description: Price for a year. Per `units.power`.
        price_per_tonne:
          type: number
          description: Price by mass. In `costs.currency`/t.
        specific_enthalpy:
          type: number
          exclusiveMinimum: 0
          description: Heat carried by unit mass, where there is no `fluid` or `pressure` to give it. In kJ/kg.
        emission_factor:
          type: number
          description: Kilograms of CO2 emitted. Per `units.energy`.
        running:
          type: boolean
          description: False makes it unavailable in this case.
      required:
      - name
      additionalProperties: false
    UtilityDuty:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The utility.
        duty:
          type: number
          description: Its load at the minimum utility cost. In `units.power`.
      required:
      - duty
      - name
    UtilityPath:
      type: object
      properties:
        heater:
          type: string
          minLength: 1
          maxLength: 200
          description: Where it starts.
        cooler:
          type: string
          minLength: 1
          maxLength: 200
          description: Where it ends.
        exchangers:
          type: array
          description: 'From heater to cooler: heat added to one is taken from the next.'
          items:
            type: string
            minLength: 1
            maxLength: 200
            description: An exchanger.
      required:
      - cooler
      - exchangers
      - heater
    UtilitySaving:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The utility.
        baseline_duty:
          type: number
          description: In the baseline. In `units.power`.
        duty:
          type: number
          description: In this alternative. In `units.power`.
        energy_saved:
          type: number
          description: Each year; negative if more is used. In `units.energy`.
        tonnes_saved:
          type:
          - number
          - 'null'
          description: By its fluid or `specific_enthalpy`, or as steam where it could be. In t/y.
        annual_saving:
          type:
          - number
          - 'null'
          description: Null if it has no price. In `costs.currency`/y.
        co2_saved:
          type:
          - number
          - 'null'
          description: Null without an emission factor. In t/y.
      required:
      - annual_saving
      - baseline_duty
      - co2_saved
      - duty
      - energy_saved
      - name
      - tonnes_saved
    UtilitySegment:
      type: object
      properties:
        t_target:
          type: number
          description: Where it ends. In `units.temperature`.
        specific_enthalpy:
          type: number
          description: The heat that it gives or takes. In kJ/kg.
      required:
      - specific_enthalpy
      - t_target
    UtilityTotal:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The utility.
        kind:
          type: string
          enum:
          - hot
          - cold
          description: A hot utility gives heat.
        duty:
          type: number
          description: Over all its exchangers. In `units.power`.
        t_target:
          type: number
          description: Return temperature; if it is soft, that of all its exchangers mixed. In `units.temperature`.
        mass_flow:
          type:
          - number
          - 'null'
          description: By its fluid or `specific_enthalpy`, or as steam where it could be. In `units.mass_flow`.
        annual_cost:
          type:
          - number
          - 'null'
          description: Null if it is used and has no price. In `costs.currency`/y.
      required:
      - annual_cost
      - duty
      - kind
      - mass_flow
      - name
      - t_target
    Violation:
      type: object
      properties:
        kind:
          type: string
          enum:
          - approach
          - temperature_cross
          - too_few_shells
          - missed_target
          - forbidden_match
          - only_for
          - required_match
          - max_exchangers
          - max_series
          - max_branches
          description: The rule that is broken.
        exchanger:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The exchanger at fault, if it is one.
        stream:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: The stream at fault, if it is one.
        amount:
          type: number
          description: By how much, in `unit`.
        unit:
          type:
          - string
          - 'null'
          description: The unit of `amount`; null for a count.
        meaning:
          type: string
          description: What `amount` measures.
        detail:
          type: string
          description: The violation in a sentence.
        operating_case:
          type:
          - string
          - 'null'
          minLength: 1
          maxLength: 200
          description: In the year's result, the case that has it.
      required:
      - amount
      - detail
      - exchanger
      - kind
      - meaning
      - operating_case
      - stream
      - unit
    Webhook:
      type: object
      properties:
        url:
          type: string
          description: Where the notification is sent.
        status:
          type: string
          enum:
          - pending
          - delivered
          - failed
          description: '`failed` once every try is spent.'
        attempts:
          type: integer
          description: Tries so far.
      required:
      - attempts
      - status
      - url
    Year:
      type: object
      properties:
        hours_per_year:
          type: number
          description: Of all cases. In h/y.
        hot_utility_energy:
          type: number
          description: The hot utility of a year. In `units.energy`.
        cold_utility_energy:
          type: number
          description: The cold utility of a year. In `units.energy`.
        peak_hot_utility:
          type: number
          description: The most that any case takes. In `units.power`.
        peak_cold_utility:
          type: number
          description: The most that any case takes. In `units.power`.
      required:
      - cold_utility_energy
      - hot_utility_energy
      - hours_per_year
      - peak_cold_utility
      - peak_hot_utility
    Zone:
      type: object
      properties:
        hot_utility:
          type: number
          description: The minimum hot utility. In `units.power`.
        cold_utility:
          type: number
          description: The minimum cold utility. In `units.power`.
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The zone.
        shifted_pinch:
          type:
          - number
          - 'null'
          description: Its hottest pinch, on the shifted scale. Null for a threshold problem. In `units.temperature`.
        utilities:
          type: array
          description: Its loads as a part of the site.
          items:
            $ref: '#/components/schemas/ZoneLoad'
      required:
      - cold_utility
      - hot_utility
      - name
      - shifted_pinch
      - utilities
    ZoneLoad:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The utility.
        use:
          type: number
          description: Heat that the streams take from it. In `units.power`.
        generation:
          type: number
          description: 'Heat that the streams give to it: to raise a main, or to a cold utility. In `units.power`.'
      required:
      - generation
      - name
      - use
    ZoneUse:
      type: object
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
          description: The zone.
        utilities:
          type: array
          description: Its loads.
          items:
            $ref: '#/components/schemas/ZoneLoad'
      required:
      - name
      - utilities
  securitySchemes:
    key:
      type: http
      scheme: bearer
      description: One of PINCHWORKS_API_KEYS, if it is set.
  parameters:
    JobId:
      schema:
        type: string
      name: job_id
      in: path
      required: true
      description: The job's `id`.
    BatchId:
      schema:
        type: string
      name: batch_id
      in: path
      required: true
      description: The batch's `id`.
    Prefer:
      schema:
        type: string
      name: Prefer
      in: header
      description: '`wait=N`: answer when the work ends, or in N seconds (300 at most).'
      example: wait=3
    IdempotencyKey:
      schema:
        type: string
        maxLength: 255
      name: Idempotency-Key
      in: header
      description: Sent again with the same request, it gives the same job or batch; with another, 409.
  responses:
    Unreadable:
      description: The request or its body cannot be read.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    KeyNeeded:
      description: The server has API keys, and none of them was sent.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    ForeignRequest:
      description: The Host or Origin header is not this server's.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    NotFound:
      description: It does not exist, or it is another key's.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Conflict:
      description: The idempotency key was used for another request, or the job has no result.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    TooLarge:
      description: The body is past the limit that `detail` names.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Invalid:
      description: '`errors` lists every fault.'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    TooMany:
      description: Past the limit that `detail` names. See Retry-After.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
      headers:
        Retry-After:
          description: Seconds to wait.
          required: true
          schema:
            type: integer
    Unavailable:
      description: The job store is down or full, or no worker is ready. See Retry-After.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
      headers:
        Retry-After:
          description: Seconds to wait.
          required: true
          schema:
            type: integer
