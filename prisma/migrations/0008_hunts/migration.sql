-- CreateEnum
CREATE TYPE "Hunt" AS ENUM ('divisors', 'twins', 'germain');

-- CreateEnum
CREATE TYPE "StretchStage" AS ENUM ('waiting', 'sieving', 'ready', 'out', 'done');

-- CreateEnum
CREATE TYPE "StretchGround" AS ENUM ('checked', 'trusted', 'sampled');

-- AlterEnum


ALTER TYPE "JobKind" ADD VALUE 'divisors';
ALTER TYPE "JobKind" ADD VALUE 'pairs';

-- AlterTable
ALTER TABLE "searches" ADD COLUMN     "bases" INTEGER[] DEFAULT ARRAY[]::INTEGER[],
ADD COLUMN     "hunt" "Hunt",
ADD COLUMN     "sampled" DOUBLE PRECISION NOT NULL DEFAULT 0;

-- AlterTable
ALTER TABLE "jobs" ADD COLUMN     "stretch_id" INTEGER;

-- CreateTable
CREATE TABLE "stretches" (
    "id" SERIAL NOT NULL,
    "search_id" INTEGER NOT NULL,
    "stage" "StretchStage" NOT NULL DEFAULT 'waiting',
    "k_from" BIGINT NOT NULL,
    "k_to" BIGINT NOT NULL,
    "n_from" INTEGER NOT NULL,
    "n_to" INTEGER NOT NULL,
    "claim_tick" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "survivors" INTEGER,
    "list" BYTEA,
    "depth" BIGINT NOT NULL DEFAULT 0,
    "sieve_cut" BIGINT NOT NULL DEFAULT 0,
    "sieve_target" BIGINT NOT NULL DEFAULT 0,
    "block_cells" INTEGER,
    "ground" "StretchGround",
    "volunteer_id" INTEGER,
    "worker_id" INTEGER,
    "build_id" INTEGER,

    CONSTRAINT "stretches_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "stretches_search_id_stage_n_from_k_from_idx" ON "stretches"("search_id", "stage", "n_from", "k_from");

-- CreateIndex
CREATE INDEX "stretches_volunteer_id_idx" ON "stretches"("volunteer_id");

-- CreateIndex
CREATE INDEX "jobs_stretch_id_idx" ON "jobs"("stretch_id");

-- AddForeignKey
ALTER TABLE "stretches" ADD CONSTRAINT "stretches_search_id_fkey" FOREIGN KEY ("search_id") REFERENCES "searches"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "jobs" ADD CONSTRAINT "jobs_stretch_id_fkey" FOREIGN KEY ("stretch_id") REFERENCES "stretches"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- A value that is added to an enum cannot be named in the same transaction, so kinds are compared as text.
ALTER TABLE "jobs" DROP CONSTRAINT "jobs_owner", DROP CONSTRAINT "jobs_content";
ALTER TABLE "jobs"
    ADD CONSTRAINT "jobs_owner" CHECK (num_nonnulls("region_id", "stretch_id") = num_nonnulls("search_id")),
    ADD CONSTRAINT "jobs_content" CHECK (COALESCE(CASE "kind"::text
        WHEN 'sieve' THEN "region_id" IS NOT NULL AND "candidates" IS NULL AND "p_from" <= "p_to"
        WHEN 'pairs' THEN "stretch_id" IS NOT NULL AND "candidates" IS NULL AND "p_from" <= "p_to"
        WHEN 'divisors' THEN "stretch_id" IS NOT NULL AND "candidates" IS NULL AND "p_from" IS NULL AND "count" >= 1
        ELSE "p_from" IS NULL AND "count" >= 1 AND octet_length("candidates") = 12 * "count" END, false));

ALTER TABLE "searches" ADD CONSTRAINT "searches_hunt" CHECK (
    ("hunt" IS NOT DISTINCT FROM 'divisors') = (cardinality("bases") > 0) AND "sampled" >= 0
    AND ("hunt" IS NULL OR ("family" = 'proth' AND "source" = 'range' AND NOT "first_prime" AND "dropped" = ''
        AND "reserve_seconds" IS NULL AND "form" = CASE "hunt" WHEN 'germain' THEN -2 ELSE 2 END)));

ALTER TABLE "stretches"
    ADD CONSTRAINT "stretches_bounds" CHECK (
        1 <= "n_from" AND "n_from" <= "n_to" AND "k_from" <= "k_to" AND "k_from" % 2 = 1 AND "k_to" % 2 = 1),
    ADD CONSTRAINT "stretches_depth" CHECK ("depth" <= "sieve_cut" AND "sieve_cut" <= "sieve_target"),
    ADD CONSTRAINT "stretches_stage" CHECK (
        ("stage" = 'done') = ("ground" IS NOT NULL) AND ("stage" IN ('sieving', 'ready')) = ("list" IS NOT NULL)
        AND COALESCE(CASE "stage"
            WHEN 'waiting' THEN "survivors" IS NULL
            WHEN 'out' THEN ("survivors" IS NULL) = ("block_cells" IS NOT NULL)
            WHEN 'done' THEN "survivors" >= 0
            ELSE "survivors" >= 1 AND "n_from" = "n_to" END, false));

-- No query looks into a certificate, and sampling them is most of what it takes to analyze the primes.
ALTER TABLE "primes" ALTER COLUMN "certificate" SET STATISTICS 0, ALTER COLUMN "twin_certificate" SET STATISTICS 0;
