-- CreateSchema
CREATE SCHEMA IF NOT EXISTS "public";

-- CreateEnum
CREATE TYPE "Evidence" AS ENUM ('factor', 'proof', 'rerun', 'trusted', 'imported', 'certificate');

-- CreateEnum
CREATE TYPE "AnnouncementKind" AS ENUM ('prime', 'divisor', 'twin');

-- CreateEnum
CREATE TYPE "Family" AS ENUM ('proth', 'cullen');

-- CreateEnum
CREATE TYPE "SearchSource" AS ENUM ('range', 'list', 'sieve_file');

-- CreateEnum
CREATE TYPE "SearchState" AS ENUM ('running', 'paused', 'complete', 'cancelled');

-- CreateEnum
CREATE TYPE "RegionStage" AS ENUM ('waiting', 'sieving', 'testing', 'done', 'covered', 'skipped');

-- CreateEnum
CREATE TYPE "JobKind" AS ENUM ('sieve', 'test');

-- CreateEnum
CREATE TYPE "JobState" AS ENUM ('queued', 'out', 'failed');

-- CreateEnum
CREATE TYPE "LeaseState" AS ENUM ('active', 'silent', 'ended', 'submitted');

-- CreateEnum
CREATE TYPE "VolunteerState" AS ENUM ('active', 'banned', 'revoked');

-- CreateTable
CREATE TABLE "clock" (
    "id" INTEGER NOT NULL,
    "tick" DOUBLE PRECISION NOT NULL,

    CONSTRAINT "clock_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "facts" (
    "k" BIGINT NOT NULL,
    "value" BIGINT,
    "at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "n" INTEGER NOT NULL,
    "evidence" "Evidence" NOT NULL,
    "worker_id" INTEGER,
    "build_id" SMALLINT,
    "base" SMALLINT,

    CONSTRAINT "facts_pkey" PRIMARY KEY ("k","n")
);

-- CreateTable
CREATE TABLE "primes" (
    "id" SERIAL NOT NULL,
    "k" BIGINT NOT NULL,
    "n" INTEGER NOT NULL,
    "digits" INTEGER NOT NULL,
    "cullen" INTEGER,
    "certificate" JSONB NOT NULL,
    "volunteer_id" INTEGER,
    "finder" TEXT,
    "found_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "public_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "finder_told" BOOLEAN NOT NULL DEFAULT false,
    "studied" BOOLEAN NOT NULL DEFAULT false,
    "study_tick" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "divides" JSONB NOT NULL DEFAULT '[]',
    "twin" BOOLEAN NOT NULL DEFAULT false,
    "twin_certificate" JSONB,

    CONSTRAINT "primes_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "announcements" (
    "id" SERIAL NOT NULL,
    "prime_id" INTEGER NOT NULL,
    "kind" "AnnouncementKind" NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "retry_tick" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "delivered_at" TIMESTAMPTZ(3),

    CONSTRAINT "announcements_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "searches" (
    "id" SERIAL NOT NULL,
    "name" TEXT,
    "key" TEXT,
    "family" "Family" NOT NULL,
    "source" "SearchSource" NOT NULL,
    "ks" TEXT NOT NULL,
    "n_from" INTEGER NOT NULL,
    "n_to" INTEGER NOT NULL,
    "dropped" TEXT NOT NULL DEFAULT '',
    "state" "SearchState" NOT NULL DEFAULT 'running',
    "priority" INTEGER NOT NULL DEFAULT 1,
    "proofs" BOOLEAN NOT NULL DEFAULT false,
    "first_prime" BOOLEAN NOT NULL DEFAULT false,
    "hold_hours" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "lease_seconds" INTEGER,
    "deadline_seconds" INTEGER,
    "claimed_depth" BIGINT NOT NULL DEFAULT 0,
    "candidates" DOUBLE PRECISION NOT NULL,
    "sieved" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "tested" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "reused" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "skipped" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "assumed" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "imported" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "served" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "size_class" INTEGER NOT NULL DEFAULT 0,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "completed_at" TIMESTAMPTZ(3),

    CONSTRAINT "searches_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "search_primes" (
    "search_id" INTEGER NOT NULL,
    "prime_id" INTEGER NOT NULL,

    CONSTRAINT "search_primes_pkey" PRIMARY KEY ("search_id","prime_id")
);

-- CreateTable
CREATE TABLE "stops" (
    "search_id" INTEGER NOT NULL,
    "k" BIGINT NOT NULL,
    "n" INTEGER,
    "covering" JSONB,

    CONSTRAINT "stops_pkey" PRIMARY KEY ("search_id","k")
);

-- CreateTable
CREATE TABLE "regions" (
    "id" SERIAL NOT NULL,
    "search_id" INTEGER NOT NULL,
    "stage" "RegionStage" NOT NULL DEFAULT 'waiting',
    "ks" TEXT NOT NULL,
    "k_from" BIGINT NOT NULL,
    "k_to" BIGINT NOT NULL,
    "n_from" INTEGER NOT NULL,
    "n_to" INTEGER NOT NULL,
    "dropped" TEXT NOT NULL DEFAULT '',
    "done_through" INTEGER NOT NULL,
    "members" BYTEA,
    "survivors" BYTEA,
    "remaining" INTEGER NOT NULL DEFAULT 0,
    "released" INTEGER NOT NULL DEFAULT 0,
    "depth" BIGINT NOT NULL DEFAULT 0,
    "sieve_cut" BIGINT NOT NULL DEFAULT 0,
    "sieve_target" BIGINT NOT NULL DEFAULT 0,
    "sieve_rate" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "assumed" INTEGER NOT NULL DEFAULT 0,
    "imported" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "regions_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "jobs" (
    "id" UUID NOT NULL,
    "kind" "JobKind" NOT NULL,
    "state" "JobState" NOT NULL DEFAULT 'queued',
    "search_id" INTEGER,
    "region_id" INTEGER,
    "size_class" INTEGER NOT NULL,
    "seconds" DOUBLE PRECISION NOT NULL,
    "memory" DOUBLE PRECISION NOT NULL,
    "n_from" INTEGER NOT NULL,
    "n_to" INTEGER NOT NULL,
    "count" INTEGER NOT NULL,
    "candidates" BYTEA,
    "p_from" BIGINT,
    "p_to" BIGINT,
    "proofs" BOOLEAN NOT NULL DEFAULT false,
    "declined" BOOLEAN NOT NULL DEFAULT false,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "last_error" TEXT,
    "created_tick" DOUBLE PRECISION NOT NULL,

    CONSTRAINT "jobs_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "leases" (
    "job_id" UUID NOT NULL,
    "worker_id" INTEGER NOT NULL,
    "volunteer_id" INTEGER NOT NULL,
    "state" "LeaseState" NOT NULL DEFAULT 'active',
    "proofs" BOOLEAN NOT NULL,
    "progress" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "started_tick" DOUBLE PRECISION NOT NULL,
    "heard_tick" DOUBLE PRECISION NOT NULL,
    "failed_tick" DOUBLE PRECISION,

    CONSTRAINT "leases_pkey" PRIMARY KEY ("job_id","worker_id")
);

-- CreateTable
CREATE TABLE "submissions" (
    "id" UUID NOT NULL,
    "job_id" UUID NOT NULL,
    "worker_id" INTEGER NOT NULL,
    "build_id" INTEGER NOT NULL,
    "result" JSONB NOT NULL,
    "bundle_key" TEXT,
    "claim_tick" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "created_tick" DOUBLE PRECISION NOT NULL,

    CONSTRAINT "submissions_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "bundles" (
    "key" TEXT NOT NULL,
    "sha256" TEXT,
    "bytes" DOUBLE PRECISION NOT NULL,
    "kept" BOOLEAN NOT NULL DEFAULT false,
    "created_tick" DOUBLE PRECISION NOT NULL,

    CONSTRAINT "bundles_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "proofs" (
    "k" BIGINT NOT NULL,
    "n" INTEGER NOT NULL,
    "offset" INTEGER NOT NULL,
    "length" INTEGER NOT NULL,
    "bundle_key" TEXT NOT NULL,
    "sha256" BYTEA NOT NULL,

    CONSTRAINT "proofs_pkey" PRIMARY KEY ("k","n")
);

-- CreateTable
CREATE TABLE "proof_chunks" (
    "key" TEXT NOT NULL,
    "seq" INTEGER NOT NULL,
    "data" BYTEA NOT NULL,

    CONSTRAINT "proof_chunks_pkey" PRIMARY KEY ("key","seq")
);

-- CreateTable
CREATE TABLE "rechecks" (
    "id" SERIAL NOT NULL,
    "reason" TEXT NOT NULL,
    "total" INTEGER NOT NULL DEFAULT 0,
    "criteria" JSONB,
    "scan_k" BIGINT,
    "scan_n" INTEGER NOT NULL DEFAULT 0,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "rechecks_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "doubts" (
    "k" BIGINT NOT NULL,
    "n" INTEGER NOT NULL,
    "recheck_id" INTEGER NOT NULL,
    "job_id" UUID,
    "claim" TEXT,
    "finder" TEXT,
    "found_at" TIMESTAMPTZ(3),

    CONSTRAINT "doubts_pkey" PRIMARY KEY ("k","n")
);

-- CreateTable
CREATE TABLE "disagreements" (
    "id" SERIAL NOT NULL,
    "recheck_id" INTEGER,
    "k" BIGINT NOT NULL,
    "n" INTEGER NOT NULL,
    "before" TEXT NOT NULL,
    "after" TEXT NOT NULL,
    "worker_id" INTEGER,
    "at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "disagreements_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "volunteers" (
    "id" SERIAL NOT NULL,
    "name" TEXT NOT NULL,
    "team" TEXT,
    "token_hash" TEXT NOT NULL,
    "trusted" BOOLEAN NOT NULL DEFAULT false,
    "state" "VolunteerState" NOT NULL DEFAULT 'active',
    "strikes" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "credit" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "jobs" INTEGER NOT NULL DEFAULT 0,
    "tests" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "factors" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "volunteers_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "volunteer_days" (
    "volunteer_id" INTEGER NOT NULL,
    "day" DATE NOT NULL,
    "credit" DOUBLE PRECISION NOT NULL,
    "tests" DOUBLE PRECISION NOT NULL,
    "factors" DOUBLE PRECISION NOT NULL,

    CONSTRAINT "volunteer_days_pkey" PRIMARY KEY ("volunteer_id","day")
);

-- CreateTable
CREATE TABLE "workers" (
    "id" SERIAL NOT NULL,
    "volunteer_id" INTEGER NOT NULL,
    "key" UUID NOT NULL,
    "build_id" INTEGER NOT NULL,
    "processor" TEXT NOT NULL,
    "kernel" TEXT NOT NULL,
    "threads" INTEGER NOT NULL,
    "memory" DOUBLE PRECISION NOT NULL,
    "speed" DOUBLE PRECISION NOT NULL,
    "online_tick" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "seen_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "jobs" INTEGER NOT NULL DEFAULT 0,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "errors" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "workers_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "builds" (
    "id" SERIAL NOT NULL,
    "version" TEXT NOT NULL,
    "refused" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "builds_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "activity" (
    "at" TIMESTAMPTZ(3) NOT NULL,
    "search_id" INTEGER NOT NULL,
    "tests" INTEGER NOT NULL,
    "factors" INTEGER NOT NULL,
    "seconds" DOUBLE PRECISION NOT NULL,

    CONSTRAINT "activity_pkey" PRIMARY KEY ("at","search_id")
);

-- CreateTable
CREATE TABLE "audit" (
    "id" SERIAL NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "actor" TEXT NOT NULL,
    "action" TEXT NOT NULL,
    "volunteer_id" INTEGER,
    "search_id" INTEGER,
    "detail" TEXT NOT NULL,

    CONSTRAINT "audit_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "primes_n_k_idx" ON "primes"("n", "k");

-- CreateIndex
CREATE INDEX "primes_digits_n_k_idx" ON "primes"("digits", "n", "k");

-- CreateIndex
CREATE INDEX "primes_found_at_n_k_idx" ON "primes"("found_at", "n", "k");

-- CreateIndex
CREATE INDEX "primes_public_at_idx" ON "primes"("public_at");

-- CreateIndex
CREATE INDEX "primes_cullen_k_n_idx" ON "primes"("cullen", "k", "n");

-- CreateIndex
CREATE INDEX "primes_finder_k_n_idx" ON "primes"("finder", "k", "n");

-- CreateIndex
CREATE INDEX "primes_volunteer_id_found_at_idx" ON "primes"("volunteer_id", "found_at");

-- CreateIndex
CREATE INDEX "primes_twin_idx" ON "primes"("twin");

-- CreateIndex
CREATE INDEX "primes_studied_n_idx" ON "primes"("studied", "n");

-- CreateIndex
CREATE INDEX "primes_finder_told_volunteer_id_idx" ON "primes"("finder_told", "volunteer_id");

-- CreateIndex
CREATE UNIQUE INDEX "primes_k_n_key" ON "primes"("k", "n");

-- CreateIndex
CREATE INDEX "announcements_delivered_at_id_idx" ON "announcements"("delivered_at", "id");

-- CreateIndex
CREATE UNIQUE INDEX "announcements_prime_id_kind_key" ON "announcements"("prime_id", "kind");

-- CreateIndex
CREATE UNIQUE INDEX "searches_key_key" ON "searches"("key");

-- CreateIndex
CREATE INDEX "searches_state_idx" ON "searches"("state");

-- CreateIndex
CREATE INDEX "search_primes_prime_id_idx" ON "search_primes"("prime_id");

-- CreateIndex
CREATE INDEX "regions_search_id_stage_n_from_k_from_idx" ON "regions"("search_id", "stage", "n_from", "k_from");

-- CreateIndex
CREATE INDEX "regions_k_from_k_to_idx" ON "regions"("k_from", "k_to");

-- CreateIndex
CREATE INDEX "jobs_state_size_class_idx" ON "jobs"("state", "size_class");

-- CreateIndex
CREATE INDEX "jobs_region_id_idx" ON "jobs"("region_id");

-- CreateIndex
CREATE INDEX "jobs_search_id_idx" ON "jobs"("search_id");

-- CreateIndex
CREATE INDEX "leases_worker_id_idx" ON "leases"("worker_id");

-- CreateIndex
CREATE INDEX "leases_volunteer_id_idx" ON "leases"("volunteer_id");

-- CreateIndex
CREATE INDEX "submissions_worker_id_idx" ON "submissions"("worker_id");

-- CreateIndex
CREATE UNIQUE INDEX "submissions_job_id_worker_id_key" ON "submissions"("job_id", "worker_id");

-- CreateIndex
CREATE INDEX "bundles_kept_created_tick_idx" ON "bundles"("kept", "created_tick");

-- CreateIndex
CREATE INDEX "proofs_bundle_key_idx" ON "proofs"("bundle_key");

-- CreateIndex
CREATE INDEX "doubts_job_id_n_k_idx" ON "doubts"("job_id", "n", "k");

-- CreateIndex
CREATE INDEX "doubts_recheck_id_idx" ON "doubts"("recheck_id");

-- CreateIndex
CREATE INDEX "disagreements_recheck_id_idx" ON "disagreements"("recheck_id");

-- CreateIndex
CREATE INDEX "disagreements_at_idx" ON "disagreements"("at");

-- CreateIndex
CREATE UNIQUE INDEX "volunteers_token_hash_key" ON "volunteers"("token_hash");

-- CreateIndex
CREATE INDEX "volunteers_credit_id_idx" ON "volunteers"("credit", "id");

-- CreateIndex
CREATE INDEX "volunteers_team_idx" ON "volunteers"("team");

-- CreateIndex
CREATE UNIQUE INDEX "workers_volunteer_id_key_key" ON "workers"("volunteer_id", "key");

-- CreateIndex
CREATE UNIQUE INDEX "builds_version_key" ON "builds"("version");

-- CreateIndex
CREATE INDEX "audit_volunteer_id_id_idx" ON "audit"("volunteer_id", "id");

-- CreateIndex
CREATE INDEX "audit_search_id_id_idx" ON "audit"("search_id", "id");

-- AddForeignKey
ALTER TABLE "primes" ADD CONSTRAINT "primes_volunteer_id_fkey" FOREIGN KEY ("volunteer_id") REFERENCES "volunteers"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "announcements" ADD CONSTRAINT "announcements_prime_id_fkey" FOREIGN KEY ("prime_id") REFERENCES "primes"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "search_primes" ADD CONSTRAINT "search_primes_search_id_fkey" FOREIGN KEY ("search_id") REFERENCES "searches"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "search_primes" ADD CONSTRAINT "search_primes_prime_id_fkey" FOREIGN KEY ("prime_id") REFERENCES "primes"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "stops" ADD CONSTRAINT "stops_search_id_fkey" FOREIGN KEY ("search_id") REFERENCES "searches"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "regions" ADD CONSTRAINT "regions_search_id_fkey" FOREIGN KEY ("search_id") REFERENCES "searches"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "jobs" ADD CONSTRAINT "jobs_search_id_fkey" FOREIGN KEY ("search_id") REFERENCES "searches"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "jobs" ADD CONSTRAINT "jobs_region_id_fkey" FOREIGN KEY ("region_id") REFERENCES "regions"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "leases" ADD CONSTRAINT "leases_job_id_fkey" FOREIGN KEY ("job_id") REFERENCES "jobs"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "leases" ADD CONSTRAINT "leases_worker_id_fkey" FOREIGN KEY ("worker_id") REFERENCES "workers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "submissions" ADD CONSTRAINT "submissions_job_id_fkey" FOREIGN KEY ("job_id") REFERENCES "jobs"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "proofs" ADD CONSTRAINT "proofs_bundle_key_fkey" FOREIGN KEY ("bundle_key") REFERENCES "bundles"("key") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "doubts" ADD CONSTRAINT "doubts_recheck_id_fkey" FOREIGN KEY ("recheck_id") REFERENCES "rechecks"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "doubts" ADD CONSTRAINT "doubts_job_id_fkey" FOREIGN KEY ("job_id") REFERENCES "jobs"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "disagreements" ADD CONSTRAINT "disagreements_recheck_id_fkey" FOREIGN KEY ("recheck_id") REFERENCES "rechecks"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "volunteer_days" ADD CONSTRAINT "volunteer_days_volunteer_id_fkey" FOREIGN KEY ("volunteer_id") REFERENCES "volunteers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "workers" ADD CONSTRAINT "workers_volunteer_id_fkey" FOREIGN KEY ("volunteer_id") REFERENCES "volunteers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "workers" ADD CONSTRAINT "workers_build_id_fkey" FOREIGN KEY ("build_id") REFERENCES "builds"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
